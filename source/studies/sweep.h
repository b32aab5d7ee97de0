// What the runs of a study over α, q or the function have in common.

#pragma once

#include "plan/plan.h"
#include "problem/operator_store.h"

namespace specfrac {

/// The meshes of all cycles and of the reference, each built once, with the operators on them.
class ParameterSweep {
 public:
  struct Level {
    Domain domain;
    std::shared_ptr<const Space> space;
    OperatorStore operators;
  };

  /// Whether the plan is a sweep, and all of its cases run on the same meshes.
  static bool serves(const Plan& plan);

  /// Before any case of the plan has built a mesh.
  explicit ParameterSweep(const Plan& plan);

  /// The mesh after so many further refinements. Its operators are dropped first if they do not suit this case.
  Level& level(int refinements, const Case& problem);
  /// Why that mesh would not fit into memory, or nothing. Collective.
  std::string obstacle(int refinements) const;

 private:
  Domain unbuilt_;
  bool keeps_operators_;
  bool shares_solves_;
  std::string method_;
  std::map<int, Level> levels_;
};

}  // namespace specfrac
