// Carries solutions over to the reference's mesh, and takes rates as ln(e_before/e_now)/ln(gain in resolution).

#include "studies/convergence.h"

#include "base/stopwatch.h"
#include "spaces/point_sampler.h"

namespace specfrac {
namespace {

/// The factor by which a run resolves more than an earlier one, or 1 if the two cannot be compared.
double gain(const StudySettings& study, int dimension, const Run& earlier, const Run& run) {
  const bool is_next_cycle = run.cycle > 0;
  if (!is_next_cycle && (study.cycles > 1 || study.parameter.rfind("Equation/", 0) == 0)) return 1;
  if (study.strategy != Strategy::uniform)
    return static_cast<double>(run.overall().unknowns) / static_cast<double>(earlier.overall().unknowns);
  if (run.cells != earlier.cells)
    return std::pow(static_cast<double>(run.cells) / static_cast<double>(earlier.cells), 1.0 / dimension);
  const double ratio =
      parse_number(run.parameter_value).value_or(NAN) / parse_number(earlier.parameter_value).value_or(NAN);
  if (std::isnan(ratio)) return 1;  // a word, such as auto
  const bool smaller_is_finer =
      std::set<std::string>{"Time/Step", "Method/Step", "Method/Tolerance"}.count(study.parameter) > 0;
  return smaller_is_finer ? 1 / ratio : ratio;
}

}  // namespace

void measure_against(const Space& space, const std::vector<Vector>& reference, const std::vector<Snapshot>& snapshots,
                     std::vector<Run>& runs) {
  for (const Snapshot& snapshot : snapshots) {
    const Stopwatch watch;
    // The finer space contains the coarser one, so values at its nodes carry the function over.
    std::optional<PointSampler> sampler;
    if (space.comm().any(snapshot.points != space.nodes().points))
      sampler.emplace(space.comm(), snapshot.cells, snapshot.points, space.nodes().points);
    for (std::size_t s = 0; s < reference.size(); ++s) {
      Vector difference = sampler ? (*sampler)(snapshot.values[s]) : snapshot.values[s];
      add_scaled(difference, -1, reference[s]);
      runs[snapshot.run].species[s].error = error_of(space, difference, nullptr, 0);
    }
    runs[snapshot.run].seconds["error"] += watch.seconds();
  }
}

void update_rates(const StudySettings& study, Summary& summary) {
  for (std::size_t r = 1; r < summary.runs.size(); ++r) {
    Run& run = summary.runs[r];
    const Run& earlier = summary.runs[r - 1];
    const double step = run.method == earlier.method ? std::log(gain(study, summary.dimension, earlier, run)) : 0;
    for (std::size_t s = 0; s < run.species.size() && step != 0; ++s) {
      const auto& before = earlier.species[s].error;
      const auto& now = run.species[s].error;
      if (before && now)
        run.species[s].rate = {std::log(before->l2 / now->l2) / step, std::log(before->linf / now->linf) / step,
                               std::log(before->h1 / now->h1) / step};
    }
  }
}

}  // namespace specfrac
