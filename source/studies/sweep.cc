// Decides what a sweep can share, and builds each mesh when it is first asked for.

#include "studies/sweep.h"

namespace specfrac {
namespace {

bool has_alpha_in_operator(const Parameters& parameters) {
  const auto paths = {"Equation/Diffusion", "Equation/Potential", "Boundary/Dirichlet", "Boundary/Neumann",
                      "Boundary/Robin"};
  return std::any_of(paths.begin(), paths.end(),
                     [&](const char* path) { return lower(parameters.text(path)).find("alpha") != std::string::npos; });
}

}  // namespace

bool ParameterSweep::serves(const Plan& plan) {
  const std::set<std::string> swept{"Equation/Alpha", "Equation/Reaction", "Equation/Function", "Equation/Time order"};
  const Case& first = plan.variants[0].problem;
  // The estimate refines and raises the degree for each case in its own way, and layers follow the jumps of the data.
  return swept.count(plan.study.parameter) > 0 && plan.has_several_variants && !plan.study.estimates &&
         !first.domain.moves() &&
         !(first.domain.settings().layers > 0 && plan.study.parameter == "Equation/Alpha" &&
           (has_alpha_in_operator(first.parameters) ||
            lower(first.parameters.text("Equation/Source")).find("alpha") != std::string::npos));
}

ParameterSweep::ParameterSweep(const Plan& plan)
    : unbuilt_(plan.variants[0].problem.domain),
      keeps_operators_(plan.study.parameter != "Equation/Alpha" ||
                       !has_alpha_in_operator(plan.variants[0].problem.parameters)) {
  const TimeSettings& time = plan.variants[0].problem.time;
  shares_solves_ = keeps_operators_ && plan.study.values.size() >= 4 && (time.is_steady() || time.is_exact());
}

ParameterSweep::Level& ParameterSweep::level(int refinements, const Case& problem) {
  if (std::exchange(method_, problem.numerics.method.name) != problem.numerics.method.name || !keeps_operators_)
    for (auto& [count, level] : levels_) level.operators = OperatorStore(shares_solves_);
  const auto [entry, is_new] =
      levels_.try_emplace(refinements, Level{unbuilt_, nullptr, OperatorStore(shares_solves_)});
  Level& level = entry->second;
  for (int done = 0; is_new && done < refinements; ++done) level.domain.refine();
  if (!level.space) level.space = level.domain.space();
  return level;
}

std::string ParameterSweep::obstacle(int refinements) const {
  if (levels_.count(refinements) > 0 || levels_.count(refinements - 1) == 0) return "";
  return levels_.at(refinements - 1).domain.obstacle_to_refinement(1, false);
}

}  // namespace specfrac
