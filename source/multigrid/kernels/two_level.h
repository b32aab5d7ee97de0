// The inner loops of CG on a pencil that is kept cell by cell, with the preconditioner B = ω D⁻¹ + P B_coarse Pᵀ.
// Like kernels.h it holds plain data only. A row of a vector has 8 lanes in float, or 4 in double. Each lane's matrix
// is K = stiffness_factor · S + mass_factor · M. Sums are added to their targets.

#pragma once

#include "multigrid/kernels/coupling_records.h"
#include "multigrid/kernels/views.h"

namespace specfrac {

template <typename Real>
constexpr int two_level_width = most_lanes * sizeof(float) / sizeof(Real);

struct CouplingsView {
  std::size_t n_cells;
  const CoupledCell* cells;
  const NodePair* pairs;
  const double* values;
  const int* slots;
  double scale;
};

/// (P x)_i = Σ weights[row, k] · x[slots[first_slot + k]] for the place of row i.
struct ProlongationView {
  const CellPlace* places;
  RowsView<double> weights;
  const int* slots;
};

template <typename Real>
struct TwoLevelRow {
  Real stiffness;
  Real mass;
};

template <typename Real>
struct TwoLevel {
  int n;
  ProlongationView prolongation;
  const double* stiffness_sums;  ///< null if they are zero
  const double* mass_sums;
  TwoLevelRow<double> scales;          ///< for these sums
  const TwoLevelRow<float>* diagonal;  ///< over ω
  const Real* stiffness_factor;
  const Real* mass_factor;
  Real* r;
  Real* p;
  Real* image;  ///< K p
  Real* coarse;
};

struct TwoLevelSums {
  double rho[most_lanes];  ///< ω rᵀD⁻¹r
  double change;           ///< the square of what u has changed by, weighted with the diagonal of M
  double size;             ///< the same of u
};

template <typename Real>
struct TwoLevelKernels {
  /// p = beta · p + ω D⁻¹r + P coarse, without each term whose factor or vector is null. The image and the energy pᵀKp
  /// get the part of the row sums.
  void (*ascend)(const TwoLevel<Real>&, const Real* beta, double* energy);
  /// They get the part of some couplings.
  void (*couple)(const TwoLevel<Real>&, const CouplingsView&, const Real* factor, double* energy);
  /// y = rows · x
  void (*gather)(int n, const RowsView<double>& rows, const Real* x, Real* y);
  /// x += rowsᵀ y
  void (*scatter)(int n, const RowsView<double>& rows, const Real* y, Real* x);
};

struct TwoLevelKernelSet {
  TwoLevelKernels<float> single_precision;
  TwoLevelKernels<double> double_precision;
  /// r −= step · image and u += Σ weight · p unless u is null, and then coarse += Pᵀr.
  void (*descend)(const TwoLevel<float>&, const float* step, const double* weight, double* u, TwoLevelSums&);
};

}  // namespace specfrac
