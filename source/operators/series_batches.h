// The solves behind a resolvent series.

#pragma once

#include "operators/elliptic_operator.h"
#include "rational/resolvent_series.h"

namespace specfrac {

/// The solutions of one batch, side by side for each unknown.
struct BatchSolutions {
  int width = 0;
  Vector lanes;

  /// sum += Σ coefficient_i · solution_i, for the unknowns from `first` to before `last`.
  void add_to(Vector& sum, const PerShift& coefficients, std::size_t first, std::size_t last) const;
};

/// Gets the number of the batch, and may take its solutions away.
using BatchVisitor = std::function<void(int batch, BatchSolutions& solutions)>;

/// Finds (A + s_i)⁻¹ T_m(Z(A)) M⁻¹ load, up to null vectors, for as many m as there are weights. The weighted sum of
/// their errors meets the tolerance, and the outcomes hold each batch's part of it. The load must have a norm near 1,
/// and no part in the null space.
std::vector<Outcome> solve_batches(EllipticOperator& a, const ChebyshevFraction& base, Vector load,
                                   const std::vector<PerShift>& weights, double tolerance, const BatchVisitor& visit);

/// Raises each weight to the other's, and adds the batches that only the other has.
void raise_weights(std::vector<PerShift>& weights, const std::vector<PerShift>& others, double factor = 1);

}  // namespace specfrac
