// A sparse direct solver.

#pragma once

#include <memory>

#include "algebra/pencil.h"

namespace specfrac {

/// The LU factors of a matrix on the pattern of S, by Trilinos Amesos: MUMPS where it has that, and KLU elsewhere.
class Factorisation {
 public:
  /// Throws InputError if the matrix is singular, and ComputationError if the factors do not fit into memory.
  Factorisation(const Pencil& pencil, const Vector& values);

  Vector solve(Vector load) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace specfrac
