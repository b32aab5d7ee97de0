#include "studies/study.h"

#include "noise/samples.h"
#include "output/table.h"
#include "problem/report.h"
#include "specfrac/base/error.h"
#include "steady/estimator.h"
#include "steady/steady.h"
#include "time/time_series.h"

namespace specfrac {
namespace {

Solution run_to_end(const Case& problem, const Space& space, const Numerics& numerics, Log& log) {
  if (problem.time.is_steady()) return SteadyProblem(problem, space, numerics, log).solve(problem.noise.sample(0));
  TransientProblem transient(problem, problem.time, space, numerics, log);
  while (!transient.is_finished()) {
    transient.advance();
    log.progress(cat("t = ", transient.state().t, " of ", problem.time.end));
  }
  return transient.solution();
}

/// Makes the mesh of the next cycle.
void refine(Domain& domain, const StudySettings& study, const ErrorEstimate& estimate) {
  switch (study.strategy) {
    case Strategy::uniform:
      return domain.refine();
    case Strategy::adaptive:
      return domain.adapt(mark_cells(domain.comm(), estimate.indicators, study.refined_share, domain.traits().dimension,
                                     domain.degree()));
  }
}

}  // namespace

Study::Study(const Communicator& comm, const Parameters& parameters, Results& results)
    : results_(results), settings_(StudySettings::read(parameters)) {
  for (const MethodChoice& method : MethodChoice::read_all(parameters)) {
    for (const std::string& value : settings_.values.empty() ? std::vector<std::string>{""} : settings_.values) {
      Parameters own = parameters;
      own.set("Method/Name", method.name, parameters.entry("Method/Name").origin);
      if (!settings_.parameter.empty()) own.set(settings_.parameter, value, parameters.entry("Study/Values").origin);
      variants_.emplace_back(comm, own, results.log(), value);
    }
  }
  several_variants_ = variants_.size() > 1;
  choose_reference(parameters);
  for (const Variant& variant : variants_) check_combinations(variant.problem);
  if (parameters.boolean("Output/Extension") &&
      std::none_of(variants_.begin(), variants_.end(),
                   [](const Variant& variant) { return variant.problem.writes_extension; }))
    parameters.reject("Output/Extension", "it needs Method/Name = extension");

  results.summary().dimension = variants_[0].problem.domain.traits().dimension;
  results.summary().parameter = settings_.parameter;
  report_mesh(results.log(), variants_[0].problem);
}

void Study::choose_reference(const Parameters& parameters) {
  const auto varies = [&](const char* start) { return settings_.parameter.rfind(start, 0) == 0; };
  const bool has_exact = parameters.has_value("Equation/Exact solution");
  const bool is_wanted = settings_.reference == ReferenceRun::always ||
                         (settings_.reference == ReferenceRun::automatic && has_several_runs() && !settings_.estimates);
  if (has_exact || !is_wanted) {
    results_.summary().reference = has_exact ? "exact solution" : "";
    return;
  }
  const bool one_mesh_each = settings_.cycles == 1 && several_variants_;
  if (one_mesh_each && (settings_.parameter.empty() || varies("Method/") || varies("Solver/")))
    reference_ = Reference::exact_discrete;
  else if (one_mesh_each && varies("Time/Step"))
    reference_ = Reference::finer_step;
  else if (one_mesh_each &&
           (varies("Discretization/Degree") || varies("Mesh/Refinements") || varies("Mesh/Subdivisions")))
    reference_ = Reference::finer_mesh_shared;
  else
    reference_ = Reference::finer_mesh_each;
  results_.summary().reference = reference_ == Reference::exact_discrete ? "exact discrete solution"
                                 : reference_ == Reference::finer_step   ? "an eighth of the last step"
                                                                         : "one more refinement";
  // Another mesh has other noise.
  if (variants_[0].problem.noise.amplitude > 0 && reference_ != Reference::exact_discrete) {
    reference_ = Reference::none;
    results_.summary().reference.clear();
  }
}

void Study::check_combinations(const Case& problem) const {
  const Parameters& parameters = problem.parameters;
  const auto refuse_if = [&](const std::string& path, const std::string& obstacle) {
    if (!obstacle.empty()) parameters.reject(path, obstacle);
  };
  if (problem.noise.samples > 1 && has_several_runs())
    parameters.reject("Noise/Samples", "a study takes one sample; use 1");
  if (settings_.estimates) {
    const char* cause = settings_.strategy == Strategy::adaptive ? "Study/Strategy"
                        : settings_.tolerance                    ? "Study/Tolerance"
                                                                 : "Study/Estimate";
    if (!problem.time.is_steady() || problem.equation.applies || problem.noise.amplitude > 0)
      parameters.reject(cause, "the error estimate serves steady solves without noise only");
    refuse_if(cause, settings_.strategy == Strategy::adaptive ? problem.domain.obstacle_to_adaptivity()
                                                              : problem.domain.obstacle_to_enrichment());
  }
  if (settings_.strategy == Strategy::adaptive && problem.equation.is_periodic())
    parameters.reject("Study/Strategy",
                      "periodic sides must be refined alike, which adaptivity does not do; use uniform");
  if (settings_.strategy == Strategy::adaptive || settings_.tolerance || settings_.most_unknowns) return;
  refuse_if("Study/Cycles", problem.domain.obstacle_to_refinement(settings_.cycles - 1));
  if (reference_ == Reference::finer_mesh_each || reference_ == Reference::finer_mesh_shared)
    refuse_if("Study/Reference", problem.domain.obstacle_to_refinement(settings_.cycles));
}

void Study::check() {
  for (; !variants_.empty(); variants_.pop_front()) {
    Case& problem = variants_[0].problem;
    const std::unique_ptr<Space> space = problem.domain.space();
    if (problem.time.is_steady())
      SteadyProblem(problem, *space, problem.numerics, results_.log());
    else
      TimeSeries(problem, problem.time, *space, results_);
    for (const Species& species : problem.equation.species)
      if (species.exact_solution)
        error_of(*space, Vector(space->n_nodes(), 0), &*species.exact_solution, problem.time.end);
    results_.log().say(cat("size        ", space->n_cells(), " cells, measure ", measure_of(*space)));
  }
  results_.log().say("The check found no fault.");
}

bool Study::is_over_budget(const Space& space) const {
  const Nodes& nodes = space.nodes();
  const auto hanging = std::count_if(nodes.hanging.begin(), nodes.hanging.end(),
                                     [&](const auto& h) { return h.node < nodes.halo.n_owned(); });
  return settings_.most_unknowns &&
         static_cast<double>(space.comm().total(nodes.halo.n_owned() - hanging)) > *settings_.most_unknowns;
}

Solution Study::solve(const Case& problem, const Space& space, bool resumes) {
  if (!problem.time.is_steady() && !has_several_runs())
    return TimeSeries(problem, problem.time, space, results_).run(resumes);
  if (!problem.writes_extension) return run_to_end(problem, space, problem.numerics, results_.log());
  SteadyProblem steady(problem, space, problem.numerics, results_.log());
  Solution solution = steady.solve();
  write_vtu(results_.directory(), numbered("extension", results_.summary().runs.size()),
            steady.extension(solution.values[0]));
  return solution;
}

void Study::record(const Case& problem, const Space& space, Solution solution, const Vector& indicators) {
  const Stopwatch watch;
  std::vector<Run>& runs = results_.summary().runs;
  Run& run = solution.run;
  solution.measure(problem, space);
  if (run.file.empty() && results_.writes_fields())
    run.file = results_.add_frame(static_cast<double>(runs.size()), space, problem.domain.traits().materials,
                                  solution.named_values(),
                                  run.estimate ? NamedValues{{"indicator", indicators}} : NamedValues{});
  if (reference_ != Reference::none)
    snapshots_.push_back({runs.size(), space.cells(), space.nodes().points, std::move(solution.values)});
  run.seconds["output"] += watch.seconds();
  run.seconds["total"] = since_last_run_.lap();
  report_run(results_.log(), run);
  runs.push_back(std::move(run));
  save();
}

void Study::run_cycles(Variant& variant, bool resumes) {
  Case& problem = variant.problem;
  ErrorEstimate estimate;
  for (int cycle = 0; cycle < settings_.cycles; ++cycle) {
    Stopwatch watch;
    if (cycle > 0) {
      const std::string obstacle = problem.domain.obstacle_to_refinement(1);
      if (!obstacle.empty()) throw ComputationError("the study cannot go on: " + obstacle);
      refine(problem.domain, settings_, estimate);
    }
    const std::unique_ptr<Space> space = problem.domain.space();
    if (cycle > 0 && is_over_budget(*space)) break;
    if (has_several_runs())
      results_.log().say(cat("\n-- ", problem.numerics.method.name,
                             variant.value.empty() ? "" : cat(", ", settings_.parameter, " = ", variant.value),
                             ", cycle ", cycle));
    const double mesh_seconds = watch.lap();
    Solution solution = solve(problem, *space, resumes);
    Run& run = solution.run;
    run.cycle = cycle;
    run.parameter_value = variant.value;
    run.seconds["mesh"] = mesh_seconds;
    if (settings_.estimates) {
      watch.lap();
      estimate = estimate_by_enrichment(problem, *space, solution, estimate.total);
      run.estimate = estimate.total;
      run.seconds["estimate"] = watch.lap();
    }
    record(problem, *space, std::move(solution), estimate.indicators);
    if (settings_.tolerance && estimate.total <= *settings_.tolerance) return;
  }
  if (settings_.tolerance)
    misses_.push_back(cat("the study ended with an estimate of ", scientific(estimate.total),
                          ", above Study/Tolerance = ", *settings_.tolerance,
                          "; raise Study/Cycles or Study/Unknowns"));
}

void Study::compare_with_reference(Case& problem) {
  if (snapshots_.empty()) return;
  results_.log().say("\nreference   " + results_.summary().reference);
  Numerics numerics = problem.numerics;
  if (reference_ == Reference::exact_discrete) {
    numerics = numerics.with_default_method(1e-14);
  } else if (reference_ == Reference::finer_step) {
    problem.time.step /= 8;
    problem.time.step_tolerance.reset();
  } else {
    const std::string obstacle = problem.domain.obstacle_to_refinement(1);
    if (!obstacle.empty()) throw ComputationError("there is no room for the finer run: " + obstacle);
    problem.domain.refine();
    numerics = numerics.with_default_method(numerics.tolerance);
  }
  const std::unique_ptr<Space> space = problem.domain.space();
  measure_against(*space, run_to_end(problem, *space, numerics, results_.log()).values, snapshots_,
                  results_.summary().runs);
  snapshots_.clear();
  save();
}

void Study::save() {
  if (has_several_runs()) {
    update_rates(settings_, results_.summary());
    const StudyTable table(results_.summary());
    results_.directory().write("study.csv", table.csv());
    results_.directory().write("study.tex", table.latex());
  }
  results_.save();
}

void Study::run(bool resumes) {
  Case& first = variants_[0].problem;
  if (resumes && (first.time.is_steady() || has_several_runs()))
    throw InputError("--resume: only a single time-dependent run has checkpoints");
  if (first.noise.samples > 1) {
    run_samples(first, first.noise, results_);
    variants_.clear();
  }
  for (; !variants_.empty(); variants_.pop_front()) {
    try {
      run_cycles(variants_[0], resumes);
    } catch (const ComputationError& error) {
      if (!several_variants_) throw;
      misses_.emplace_back(error.what());  // the others may still succeed
    }
    if (reference_ == Reference::finer_mesh_each || variants_.size() == 1) compare_with_reference(variants_[0].problem);
  }
  if (!results_.summary().runs.empty()) {
    if (has_several_runs()) results_.log().say("\n" + StudyTable(results_.summary()).text());
    finish_output(results_);
  }
  if (!misses_.empty()) throw ComputationError(join(misses_, "\n"));
}

}  // namespace specfrac
