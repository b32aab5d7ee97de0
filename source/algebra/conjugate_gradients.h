// Plain preconditioned CG, step by step, for any operator. The batched solver fuses its own with the cycle.

#pragma once

#include <cmath>
#include <optional>

#include "algebra/vector.h"

namespace specfrac {

/// From x = 0. The caller decides when to stop, and may project the residual after a step.
class ConjugateGradients {
 public:
  ConjugateGradients(const Communicator& comm, LinearMap multiply, LinearMap precondition, Vector load)
      : x(load.size(), 0),
        residual(std::move(load)),
        comm_(comm),
        multiply_(std::move(multiply)),
        precondition_(std::move(precondition)),
        direction_(x) {}

  /// rᵀBr, with the preconditioner B.
  double rho() {
    if (rho_) return *rho_;
    Vector z = precondition_(residual);
    rho_ = dot(comm_, residual, z);
    add_scaled(z, *rho_ / last_rho_, direction_);
    direction_ = std::move(z);
    return *rho_;
  }

  /// Returns false if the operator or the preconditioner is not positive definite.
  bool step() {
    last_rho_ = rho();
    rho_.reset();
    const Vector image = multiply_(direction_);
    const double length = last_rho_ / dot(comm_, direction_, image);
    add_scaled(x, length, direction_);
    add_scaled(residual, -length, image);
    energy += length * last_rho_;
    ++steps;
    return last_rho_ > 0 && length > 0 && std::isfinite(length);
  }

  Vector x;
  Vector residual;
  double energy = 0;  ///< xᵀAx
  int steps = 0;

 private:
  Communicator comm_;
  LinearMap multiply_;
  LinearMap precondition_;
  Vector direction_;
  std::optional<double> rho_;
  double last_rho_ = HUGE_VAL;
};

}  // namespace specfrac
