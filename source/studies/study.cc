// The outer loops: over the cases, and for each over the cycles of solving, estimating and refining.

#include "studies/study.h"

#include "noise/samples.h"
#include "output/table.h"
#include "problem/report.h"
#include "specfrac/base/error.h"
#include "steady/steady.h"
#include "time/resumption.h"
#include "time/time_series.h"

namespace specfrac {
namespace {

Solution run_to_end(Case& problem, const std::shared_ptr<const Space>& space, const Numerics& numerics, Log& log,
                    OperatorStore* operators, Escort* escort = nullptr) {
  if (problem.time.is_steady()) {
    SteadyProblem steady(problem, *space, numerics, log, operators);
    Solution solution = steady.solve(problem.noise.for_problem(problem, *space, steady));
    solution.last_space = space;
    return solution;
  }
  TimeSettings time = problem.time;
  if (time.is_exact() && escort == nullptr) time.frame_times.clear();  // it needs no way to the end
  Evolution evolution(problem, time, space, numerics, log, {escort}, operators);
  for (evolution.start(); !evolution.is_over();) {
    evolution.advance();
    log.progress(cat("t = ", evolution.run().state().t, " of ", problem.time.end));
  }
  return evolution.solution();
}

/// Where the number of cycles is known beforehand, so is the size of the finest mesh.
void check_last_size(const StudySettings& study, Reference reference, const Case& problem) {
  if (study.strategy != Strategy::uniform || study.tolerance || study.most_unknowns) return;
  const auto check = [&](const std::string& path, int refinements, bool estimates) {
    if (const std::string obstacle = problem.domain.obstacle_to_refinement(refinements, estimates); !obstacle.empty())
      problem.parameters.reject(path, obstacle);
  };
  check("Study/Cycles", study.cycles - 1, study.estimates);
  if (reference == Reference::finer_mesh_each || reference == Reference::finer_mesh_shared)
    check("Study/Reference", study.cycles, false);
}

/// Moving the boundary by δ changes u in proportion to the volume between, or less smoothly where u grows like
/// distance^2α with a small α.
void note_doubt_of_shape(const Case& problem, const Run& run, double tolerance, Log& log) {
  const auto [distance, extent] = problem.domain.shape_doubt();
  const double share = distance * (extent > 0 ? extent / run.measure
                                              : 5 / std::pow(run.measure, 1.0 / problem.domain.traits().dimension));
  double error = 0;
  for (const SpeciesReport& species : run.species)
    error =
        std::hypot(error, 1.5 * species.solution.l2 * std::pow(share, std::min(2 * species.solve.alpha + 0.5, 1.0)));
  if (error > tolerance)
    log.note(cat(
        "Study/Tolerance is met on the geometry of the mesh file. The kinks between its curved cells suggest that "
        "they miss the true shape by ",
        scientific(distance, 1), ", and so u by about ", scientific(error, 1), "; mesh the curved parts more finely"));
}

}  // namespace

Study::Study(Plan& plan, Results& results)
    : plan_(plan), results_(results), reference_(choose_reference(plan)), resumes_(plan.resumes) {
  for (const Plan::Variant& variant : plan.variants) check_last_size(plan.study, reference_, variant.problem);
  if (ParameterSweep::serves(plan)) sweep_.emplace(plan);
  results.summary().reference = describe(reference_, plan.variants.back().problem.time);
  results.summary().dimension = plan_.variants[0].problem.domain.traits().dimension;
  results.summary().parameter = plan_.study.parameter;
  report_mesh(results.log(), plan_.variants[0].problem);
}

void Study::check() {
  for (; !plan_.variants.empty(); plan_.variants.pop_front()) {
    Case& problem = plan_.variants[0].problem;
    const std::shared_ptr<const Space> space = problem.domain.space();
    problem.noise.on(*space);
    if (problem.time.is_steady())
      SteadyProblem(problem, *space, problem.numerics, results_.log());
    else
      TimeSeries(problem, problem.time, space, results_, false, nullptr);
    for (const Species& species : problem.equation.species)
      if (species.exact_solution)
        error_of(*space, Vector(space->n_nodes(), 0), &*species.exact_solution, problem.time.end);
    results_.log().say(cat("size        ", space->n_cells(), " cells, measure ", measure_of(*space)));
  }
  results_.log().say("The check found no fault.");
}

Study::Stage Study::stage_for(Case& problem, int refinements) {
  if (sweep_) {
    ParameterSweep::Level& level = sweep_->level(refinements, problem);
    return {level.space, &level.operators};
  }
  problem.domain.return_to_first_mesh();
  return {problem.domain.space(), nullptr};
}

Solution Study::solve(Case& problem, Stage& stage, const std::optional<Run>& with_spectra,
                      std::unique_ptr<SteadyProblem>& steady, Escort* escort) {
  if (!problem.time.is_steady()) {
    Solution solution =
        is_time_series(problem)
            ? TimeSeries(problem, problem.time, stage.space, results_, plan_.has_checkpoints(), escort)
                  .run(std::exchange(resumes_, false))
            : run_to_end(problem, stage.space, problem.numerics, results_.log(), stage.operators, escort);
    stage.space = solution.last_space;
    return solution;
  }
  const Space& space = *stage.space;
  steady = std::make_unique<SteadyProblem>(problem, space, problem.numerics, results_.log(), stage.operators);
  if (with_spectra) steady->borrow_spectra(*with_spectra);
  Solution solution = steady->solve(problem.noise.for_problem(problem, space, *steady));
  if (problem.writes_extension && results_.has_directory())
    write_vtu(results_.open_directory(), numbered("extension", results_.summary().runs.size()),
              steady->extension(solution.values[0]));
  if (!plan_.study.estimates) steady.reset();
  return solution;
}

void Study::record(const Case& problem, const Space& space, Solution solution, const Vector& indicators) {
  const Stopwatch watch;
  std::vector<Run>& runs = results_.summary().runs;
  Run& run = solution.run;
  if (!is_time_series(problem) && (results_.writes_fields() || results_.kept() != nullptr))
    run.file =
        results_.add_frame(static_cast<double>(runs.size()), space, problem.domain.traits(), solution.named_values(),
                           run.estimate ? NamedValues{{"indicator", indicators}} : NamedValues{});
  if (KeptResults* kept = results_.kept()) kept->set_matrices(space, problem.equation);
  if (reference_ != Reference::none && reference_ != Reference::exact)
    snapshots_.push_back({runs.size(), space.cells(), space.nodes().points, std::move(solution.values)});
  run.seconds["output"] += watch.seconds();
  run.seconds["total"] = since_last_run_.lap();
  report_run(results_.log(), run);
  runs.push_back(std::move(run));
  if (results_.is_save_due()) save();
}

Checkpoint::Figures Study::figures_of_cycles(int cycle, Estimator& estimator, const Refinement& refinement) const {
  Checkpoint::Figures figures{{"cycle", {static_cast<double>(cycle)}}};
  if (!plan_.has_checkpoints()) return figures;
  estimator.calibration().store(results_.comm(), figures);
  refinement.store(figures);
  return figures;
}

int Study::resume_cycles(const Case& problem, Estimator& estimator, Refinement& refinement) {
  Checkpoint::Problem identity;
  results_.comm().agree([&] { identity = identity_of(problem, problem.time, true); });
  const Checkpoint::Figures figures = Checkpoint::read_header(results_.directory(), identity).figures;
  estimator.calibration().restore(results_.comm(), figures);
  refinement.restore(figures);
  return static_cast<int>(figures.at("cycle").at(0));
}

void Study::run_cycles(Plan::Variant& variant) {
  Case& problem = variant.problem;
  const StudySettings& study = plan_.study;
  const ThreadScope threads(problem.numerics.solver.threads);
  Estimator estimator(problem);
  Refinement refinement(problem, study);
  ErrorEstimate estimate;
  bool is_blind = false;  // to features of the data, which the estimate then misses too
  std::string limit = "raise Study/Cycles or Study/Unknowns";
  const int first_cycle = resumes_ && study.estimates ? resume_cycles(problem, estimator, refinement) : 0;
  for (int cycle = first_cycle; cycle < std::max(study.cycles, first_cycle + 1); ++cycle) {
    Stopwatch watch;
    if (cycle > first_cycle) {
      if (const std::string obstacle = sweep_ ? sweep_->obstacle(cycle) : refinement.obstacle(); !obstacle.empty()) {
        limit = "the study cannot go on: " + obstacle;
        if (!study.tolerance) throw ComputationError(limit);
        break;
      }
      if (!sweep_) refinement.carry_out();
    }
    last_cycle_ = cycle;
    Stage stage = stage_for(problem, cycle);
    const std::shared_ptr<const Space>& space = stage.space;
    if (cycle > first_cycle && study.most_unknowns &&
        static_cast<double>(space->n_independent_nodes()) > *study.most_unknowns)
      break;
    if (plan_.has_several_runs())
      results_.log().say(cat("\n-- ", problem.numerics.method.name,
                             variant.value.empty() ? "" : cat(", ", plan_.study.parameter, " = ", variant.value),
                             ", cycle ", cycle));
    const double mesh_seconds = watch.lap();
    std::unique_ptr<SteadyProblem> steady;
    std::unique_ptr<Escort> escort;
    if (study.estimates && !problem.time.is_steady())
      escort = std::make_unique<Escort>(problem, problem.time, study.tolerance.value_or(HUGE_VAL),
                                        figures_of_cycles(cycle, estimator, refinement));
    Solution solution = solve(problem, stage, refinement.run_with_spectra(), steady, escort.get());
    Run& run = solution.run;
    run.cycle = cycle;
    run.parameter_value = variant.value;
    run.seconds["mesh"] += mesh_seconds;
    solution.measure(problem, *space);
    if (study.estimates) {
      watch.lap();
      estimate = escort ? estimator(*space, solution, *escort) : estimator(*space, solution, std::move(steady));
      is_blind = !problem.domain.moves() && problem.domain.hides_features();
      if (is_blind)
        results_.log().note(
            "a mesh has no estimate while the data have features of less than half a cell's width. "
            "Study/Strategy = hp or adaptive resolves them");
      else
        std::tie(run.estimate, run.estimates_in_time) = std::pair(estimate.whole(), estimate.history.times);
      run.seconds["estimate"] = watch.lap() + (escort ? escort->seconds() : 0);
    }
    record(problem, *space, std::move(solution), estimate.indicators());
    if (study.tolerance && !is_blind && estimator.confirms(*study.tolerance))
      return note_doubt_of_shape(problem, results_.summary().runs.back(), *study.tolerance, results_.log());
    if (study.cycles > 1) refinement.plan(*space, results_.summary().runs.back(), estimate, estimator.bound());
  }
  if (!study.tolerance) return;
  if (is_blind)
    return misses_.push_back(cat(
        "the study ended on cells too wide for the data, so nothing shows that Study/Tolerance = ", *study.tolerance,
        " is met; ", limit));
  const std::optional<double> first_miss = estimator.first_time_above(*study.tolerance);
  const std::string from_when = first_miss ? cat(" from t = ", *first_miss, " on") : "";
  misses_.push_back(
      cat("the study ended with an estimate of ", scientific(estimate.whole()),
          estimate.whole() > *study.tolerance ? ", above" : ", which has not fallen enough to be trusted for",
          " Study/Tolerance = ", *study.tolerance, from_when, "; ", limit, refinement.diagnosis()));
}

void Study::compare_with_reference(Case& problem) {
  if (snapshots_.empty()) return;
  results_.log().say("\nreference   " + results_.summary().reference);
  problem.refine_steps();
  Numerics numerics = problem.numerics;
  if (reference_ == Reference::exact_discrete) {
    numerics = numerics.with_default_method(1e-14);
    numerics.promise = Promise::of_data;  // it is as exact as rounding allows
  } else if (reference_ != Reference::finer_step) {
    const std::string obstacle =
        sweep_ ? sweep_->obstacle(last_cycle_ + 1) : problem.domain.obstacle_to_refinement(1, false);
    if (!obstacle.empty()) throw ComputationError("there is no room for the finer run: " + obstacle);
    if (problem.time.cell_tolerance)
      *problem.time.cell_tolerance /= 100;
    else if (!sweep_)
      problem.domain.refine();
    numerics = numerics.with_default_method(numerics.tolerance);
  }
  const Stage stage = stage_for(problem, last_cycle_ + 1);  // a sweep has no other reference than a finer mesh
  const Solution finer = run_to_end(problem, stage.space, numerics, results_.log(), stage.operators);
  measure_against(*finer.last_space, finer.values, snapshots_, results_.summary().runs);
  snapshots_.clear();
  save();
}

void Study::save() {
  if (plan_.has_several_runs()) update_rates(plan_.study, results_.summary());
  if (plan_.has_several_runs() && results_.has_directory()) {
    const StudyTable table(results_.summary());
    results_.open_directory().write("study.csv", table.csv());
    results_.open_directory().write("study.tex", table.latex());
  }
  results_.save();
}

void Study::run() {
  Case& first = plan_.variants[0].problem;
  if (first.noise.samples > 1) {
    run_samples(first, first.noise, results_);
    plan_.variants.clear();
  }
  for (; !plan_.variants.empty(); plan_.variants.pop_front()) {
    try {
      run_cycles(plan_.variants[0]);
    } catch (const ComputationError& error) {
      if (!results_.summary().runs.empty()) save();
      if (!plan_.has_several_variants) throw;
      misses_.emplace_back(error.what());  // the others may still succeed
    }
    if (reference_ == Reference::finer_mesh_each || plan_.variants.size() == 1)
      compare_with_reference(plan_.variants[0].problem);
  }
  if (!results_.summary().runs.empty()) {
    save();
    if (plan_.has_several_runs()) results_.log().say("\n" + StudyTable(results_.summary()).text());
    finish_output(results_);
  }
  if (!misses_.empty()) throw ComputationError(join(misses_, "\n"));
}

}  // namespace specfrac
