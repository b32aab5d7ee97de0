// The inner loops of the batched solver. They are compiled once per instruction set, so this header must hold plain
// data only: an inline function used from such a file could end up in the program with the wrong instructions.
//
// A vector stores `width` lanes per row, one for each shift. With W = D + L, the preconditioner of a level is
//     B = W⁻ᵀ (D − G + T B_coarse Tᵀ) W⁻¹,     T = −(L + G) P,
// which is a forward sweep, a coarse correction and a backward sweep. Sums are added to their targets, lane by lane.
// A sparse mass enters W on the finest level, but neither G nor T: it counts where the shift is too large for them.

#pragma once

#include "multigrid/kernels/cell_product.h"
#include "multigrid/kernels/two_level.h"

namespace specfrac {

template <typename Real>
struct RowScalars {
  Real diagonal;
  Real mass;
  Real sum;  ///< of the row, taken in double
};

/// The finest level's M, on the patterns of its parts. All null if M is diagonal.
template <typename Real>
struct SparseMassView {
  const Real* lower;
  const Real* upper;
  const Real* ghost;
  const Real* sums;
};

/// One block of a level. Its matrices count their rows from its first.
template <typename Real>
struct LevelView {
  long first;
  long end;
  RowsView<Real> lower;
  RowsView<Real> upper;
  RowsView<Real> transfer;
  RowsView<Real> ghost;
  int n_border;
  const int* border_rows;
  const RowScalars<Real>* scalars;
  SparseMassView<Real> sparse_mass;
  bool prefetches;
};

/// The vectors of one level.
template <typename Real>
struct Sweep {
  const Real* shift;  ///< per lane, in the hierarchy's scale
  Real* x;
  Real* p;
  Real* coarse;  ///< the next level's right side going down and its solution going up; null on the last level
  Real* border;  ///< D⁻¹Gx in the border rows of the block
};

/// The CG update on the exact matrices, in double: r −= step (S + shift M) p and u += Σ weight · p.
struct Update {
  RowsView<double> stiffness;
  const double* row_sums;
  const double* mass;
  const double* sparse_mass;  ///< or null
  const double* shift;
  const double* step;
  const double* weight;
  const double* load;  ///< if not null, this is the first pass, which only sets r = step · load + weight · probe
  const double* probe;
  double* image;  ///< (S + shift M) p where the finest level is not S itself, or null
  double* r;
  double* further_r;  ///< the lanes after the eighth, which lie apart so that a batch can drop them
  double* u;          ///< if this is null too, the pass takes r as it is
  bool prefetches;
};

template <typename Real>
struct Kernels {
  /// The update, x = W⁻¹r and coarse += Tᵀx. Sums xᵀDx and r²/m.
  void (*descend_finest)(const LevelView<Real>&, const Sweep<Real>&, const Update&, double* rho, double* residual);
  /// x = W⁻¹b and coarse += Tᵀx.
  void (*descend)(const LevelView<Real>&, const Sweep<Real>&, const Real* b);
  /// The same for b − (S + shift M) p.
  void (*descend_again)(const LevelView<Real>&, const Sweep<Real>&, const Real* b);
  /// Sets the border. Sums −xᵀGx.
  void (*couple)(const LevelView<Real>&, const Sweep<Real>&, double* rho);
  /// x = W⁻ᵀ (Dx − Gx + T coarse) and p = beta · p + x. Sums pᵀ(S + shift M)p without G, unless that is null.
  void (*ascend_finest)(const LevelView<Real>&, const Sweep<Real>&, const Real* beta, double* energy);
  /// The same sweep, then p = weight · x, or p += weight · x.
  void (*ascend)(const LevelView<Real>&, const Sweep<Real>&, Real weight, bool adds);
  /// The share of G in that sum.
  void (*border_energy)(const LevelView<Real>&, const Sweep<Real>&, double* energy);
  /// Sets the image of an update, and sums pᵀ image.
  void (*multiply)(long first, long end, const Update&, const Real* p, double* energy);
  void (*dot)(long first, long end, const Real* a, const Real* b, double* sum);
  CellKernels<Real> cells;
};

/// One instruction set's kernels for 4 and 8 lanes, and in single precision for 16.
struct KernelSet {
  Kernels<float> single_precision[3];
  Kernels<double> double_precision[2];
  TwoLevelKernelSet two_level;
  /// For the transform: z ← constant + Σ c_i/(z + s_i) on a multiple of 8 values. `terms` holds c_0, s_0, c_1, ...
  void (*sum_fractions)(double constant, const double* terms, long n_terms, double* z, long count);
};

extern const KernelSet portable_kernels;
extern const KernelSet avx2_kernels;
extern const KernelSet avx512_kernels;

}  // namespace specfrac
