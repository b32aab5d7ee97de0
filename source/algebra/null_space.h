// The null space of S, which the solvers leave out and the operators treat exactly.

#pragma once

#include "algebra/pencil.h"

namespace specfrac {

/// The constants on those connected pieces of the mesh where nothing holds the solution in place.
class NullSpace {
 public:
  explicit NullSpace(const Pencil& pencil);

  int dimension() const { return static_cast<int>(measures_.size()); }

  /// The M-orthogonal projection onto the null space of the function whose load this is.
  Vector mean_of_load(const Vector& load) const;
  void remove_from_load(Vector& load) const;
  void remove_from_function(Vector& function) const;

 private:
  Vector sums(const Vector& values) const;

  Communicator comm_;
  std::vector<int> piece_;  ///< per unknown; −1 on pieces that are held
  Vector unit_load_;        ///< M · 1
  Vector measures_;
};

}  // namespace specfrac
