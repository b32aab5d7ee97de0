// Chooses the reference by the entry that a study varies.

#include "studies/reference.h"

namespace specfrac {

Reference choose_reference(const Plan& plan) {
  if (plan.has_exact_solution) return Reference::exact;
  const StudySettings& study = plan.study;
  const bool is_wanted = study.reference == ReferenceRun::always ||
                         (study.reference == ReferenceRun::automatic && plan.has_several_runs() && !study.estimates);
  if (!is_wanted) return Reference::none;

  const auto varies = [&](const char* start) { return study.parameter.rfind(start, 0) == 0; };
  const bool one_mesh_each = study.cycles == 1 && plan.has_several_variants;
  if (one_mesh_each && (study.parameter.empty() || varies("Method/") || varies("Solver/")))
    return Reference::exact_discrete;
  if (plan.variants[0].problem.noise.amplitude > 0) return Reference::none;  // another mesh has other noise
  if (one_mesh_each && varies("Time/Step")) return Reference::finer_step;
  if (one_mesh_each && (varies("Discretization/Degree") || varies("Mesh/Refinements") || varies("Mesh/Subdivisions") ||
                        varies("Time/Cell tolerance")))
    return Reference::finer_mesh_shared;
  return Reference::finer_mesh_each;
}

std::string describe(Reference reference, const TimeSettings& time) {
  std::string steps = time.step_tolerance ? "a hundredth of the last step tolerance" : "an eighth of the last step";
  const std::string with_steps = time.is_steady() || time.is_exact() ? "" : ", with " + steps;
  switch (reference) {
    case Reference::none:
      break;
    case Reference::exact:
      return "exact solution";
    case Reference::finer_mesh_each:
    case Reference::finer_mesh_shared:
      return (time.cell_tolerance ? "a hundredth of the last cell tolerance" : "one more refinement") + with_steps;
    case Reference::finer_step:
      return steps;
    case Reference::exact_discrete:
      return "exact discrete solution" + with_steps;
  }
  return "";
}

}  // namespace specfrac
