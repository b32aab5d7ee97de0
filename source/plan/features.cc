// The tests for those features that take more than a line.

#include "plan/features.h"

namespace specfrac {

std::string Features::first_changed(const std::vector<std::string>& paths) const {
  for (const std::string& path : paths)
    if (!parameters_.entry(path).is_default()) return parameters_.label(path);
  return "";
}

std::string Features::first_overridden() const {
  for (const Parameters::Entry& entry : case_.given.entries())
    if (!entry.is_default() && entry.value != parameters_.text(entry.path)) return case_.given.label(entry.path);
  return "";
}

std::string Features::moving_coefficient() const {
  for (const Species& species : species_) {
    if (species.diffusion.uses_time()) return parameters_.label("Equation/Diffusion");
    if (species.potential.uses_time()) return parameters_.label("Equation/Potential");
    if (any(species.conditions, [](const BoundaryCondition& condition) { return condition.robin.uses("t"); }))
      return parameters_.label("Boundary/Robin");
  }
  return "";
}

std::string Features::moving_source_or_boundary() const {
  if (any(species_, [](const Species& s) { return s.source.uses_time() && !has_integrable_source(s); }))
    return parameters_.label("Equation/Source");
  return first_condition([](const BoundaryCondition& condition) { return condition.data.uses("t"); });
}

std::string Features::first_condition(const std::function<bool(const BoundaryCondition&)>& test) const {
  for (const Species& species : species_)
    for (const BoundaryCondition& condition : species.conditions)
      if (!condition.entry.empty() && test(condition)) return parameters_.label(condition.entry);
  return "";
}

bool Features::solves_with_reaction() const {
  return any(species_, [this](const Species& species) {
    if (species.alpha == std::floor(species.alpha)) return false;
    return case_.time.is_steady() ? species.reaction > 0 && !case_.equation.applies
                                  : case_.time.scheme->work == TimeSchemeKind::Work::solves;
  });
}

const char* Features::cause_of_estimate() const {
  if (plan_.study.strategy != Strategy::uniform && !case_.domain.moves()) return "Study/Strategy";
  return plan_.study.tolerance ? "Study/Tolerance" : "Study/Estimate";
}

}  // namespace specfrac
