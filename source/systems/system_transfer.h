// Carries one species from mesh to mesh, and keeps its integral.

#pragma once

#include "spaces/cell_transfer.h"
#include "systems/system.h"

namespace specfrac {

/// What it is made from must outlive it. All functions are collective.
class SystemTransfer {
 public:
  SystemTransfer(const System& from, const System& to, const CellTransfer& cells);

  /// At the new nodes, where `fixed` has the Dirichlet values and is zero at every unknown.
  Vector values(const Vector& old_values, const Vector& fixed) const;
  /// A load on the unknowns goes as the function that has it.
  Vector load(Vector old_load) const;

 private:
  Vector unknowns(const Vector& old_values, const Vector& fixed) const;

  const System& from_;
  const System& to_;
  const CellTransfer& cells_;
  Vector volumes_;  ///< of the new unknowns
};

}  // namespace specfrac
