// What a study measures its errors against.

#pragma once

#include "plan/plan.h"

namespace specfrac {

enum class Reference {
  none,
  exact,              ///< Equation/Exact solution
  finer_mesh_each,    ///< one more refinement for each variant
  finer_mesh_shared,  ///< one more refinement of the last variant, for all
  finer_step,
  exact_discrete
};

/// It goes by what the study varies, as the table in docs/studies.md says.
Reference choose_reference(const Plan& plan);
/// The words for the summary and the log.
std::string describe(Reference reference, const TimeSettings& time);

}  // namespace specfrac
