// The first digits of what a finer space changes in a sum of shifted solves.

#pragma once

#include "estimate/cell_pencil.h"
#include "multigrid/cycle.h"
#include "solvers/shifted_solver.h"

namespace specfrac {

/// CG on up to 8 shifts of a fine pencil, preconditioned by its diagonal and by the multigrid of a coarser space. That
/// suits cells that are not flat. The arguments must outlive it.
class TwoLevelCg {
 public:
  TwoLevelCg(const CellPencil& fine, const CellProlongation& prolongation, LaneSolver& coarse,
             const KernelSet& kernels);

  /// Σ c_i ((S + s_i M)⁻¹ load − P w_i), within a few percent, for w_i in the lanes of `guess` or zero if that is
  /// empty. Nothing if CG is slow.
  std::optional<Vector> corrections(const Terms& terms, Vector load, Vector guess);

 private:
  /// The same buffers hold 8 lanes in float, or 4 in double.
  template <typename Real>
  TwoLevel<Real> view(const Real* stiffness_factors, const Real* mass_factors) const;
  /// Sets the direction p and its image. Returns pᵀKp.
  template <typename Real>
  PerLane<double> ascend(const TwoLevel<Real>& level, const TwoLevelKernels<Real>& kernels, const Real* beta);
  /// Takes a step unless `sum` is null, and leaves B_coarse Pᵀr in the coarse vector. The result's rho is rᵀBr.
  TwoLevelSums descend(const Terms& terms, const TwoLevel<float>& level, const PerLane<double>& steps, double* sum);
  /// r = load − (S + sM) P guess cancels to the size of the error, and so takes double precision.
  void set_residual(const PerBatch<double>& shifts, const Vector& load);

  const CellPencil& fine_;
  const CellProlongation& prolongation_;
  LaneSolver& coarse_solver_;
  const TwoLevelKernelSet& kernels_;
  /// These keep every size of the domain and every shift within single precision.
  TwoLevelRow<double> scales_{};
  PerLane<double> lane_scales_{};
  std::vector<TwoLevelRow<float>> diagonal_;
  LaneBuffer<float> r_;
  LaneBuffer<float> p_;
  LaneBuffer<float> image_;
  LaneBuffer<float> coarse_;
  Vector wide_coarse_;  ///< the guess, and then the argument of the coarse solver
};

}  // namespace specfrac
