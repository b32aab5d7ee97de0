// Solves sample after sample, and keeps their running mean and variance.

#include "noise/samples.h"

#include "problem/report.h"
#include "steady/steady.h"

namespace specfrac {
namespace {

/// Welford's running mean and sum of squared deviations.
struct Moments {
  Vector mean;
  Vector squares;

  void add(const Vector& sample, int count) {
    mean.resize(sample.size());
    squares.resize(sample.size());
    for (std::size_t i = 0; i < sample.size(); ++i) {
      const double deviation = sample[i] - mean[i];
      mean[i] += deviation / count;
      squares[i] += deviation * (sample[i] - mean[i]);
    }
  }
};

}  // namespace

void run_samples(Problem& problem, const NoiseSettings& noise, Results& results) {
  Stopwatch total;
  const std::unique_ptr<Space> space = problem.domain.space();
  const double mesh_seconds = total.seconds();
  SteadyProblem steady(problem, *space, problem.numerics, results.log());
  WhiteNoise white = noise.for_problem(problem, *space, steady);
  std::vector<Run>& runs = results.summary().runs;
  std::vector<Moments> moments(problem.equation.species.size());
  const int samples = noise.samples;
  for (int sample = 0; sample < samples; ++sample) {
    white.seed = noise.seed_of(sample);
    Solution solution = steady.solve(white);

    Run& run = solution.run;
    run.sample = sample;
    run.measure = runs.empty() ? 0 : runs[0].measure;
    solution.measure(problem, *space);
    const Stopwatch output;
    for (std::size_t s = 0; s < moments.size(); ++s) moments[s].add(solution.values[s], sample + 1);
    run.file = results.add_frame(sample, *space, problem.domain.traits(), solution.named_values());
    run.seconds["mesh"] = sample == 0 ? mesh_seconds : 0;
    run.seconds["output"] += output.seconds();
    run.seconds["total"] = total.lap();
    if (sample == 0) report_run(results.log(), run);
    if (sample > 0) run.species[0].solve.rational.reset();
    runs.push_back(std::move(run));
    if (results.is_save_due()) results.save();
    results.log().progress(cat("sample ", sample + 1, " of ", samples));
  }

  NamedValues fields;
  for (std::size_t s = 0; s < moments.size(); ++s) {
    fields.emplace_back(problem.equation.species[s].name + "_mean", moments[s].mean);
    fields.emplace_back(problem.equation.species[s].name + "_variance",
                        scaled(1.0 / (samples - 1), moments[s].squares));
  }
  for (const auto& [name, values] : fields) {
    const Statistics& statistics = results.summary().statistics[name] = statistics_of(*space, values);
    results.log().say(
        cat("statistics  ", name, " of ", samples, " samples averages ", statistics.integral / runs[0].measure));
  }
  if (KeptResults* kept = results.kept()) {
    kept->set_statistics(space->nodes(), fields);
    kept->set_matrices(*space, problem.equation);
  }
  if (results.writes_fields())
    write_vtu(results.open_directory(), "statistics", make_grid(space->cells(), space->nodes(), std::move(fields), {}));
}

}  // namespace specfrac
