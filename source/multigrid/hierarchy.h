// The levels of smoothed-aggregation multigrid, which all shifts share.

#pragma once

#include "algebra/pencil.h"
#include "multigrid/kernels/kernels.h"
#include "multigrid/prolongation.h"

namespace specfrac {

/// The consecutive rows of a level that one thread sweeps over.
template <typename Real>
struct LevelBlock {
  long first = 0;
  long end = 0;
  Rows<Real> lower;
  Rows<Real> upper;  ///< in descending order, so that a backward sweep needs its newest value last
  Rows<Real> ghost;  ///< the rows listed in border_rows
  std::vector<int> border_rows;
  /// On the finest level, a sparse mass has its entries on the same patterns here.
  struct {
    std::vector<Real> lower;
    std::vector<Real> upper;
    std::vector<Real> ghost;
  } sparse_mass;
  /// −(L + G) P. After a Gauss-Seidel sweep from zero, it does the work of both the residual and the transfer.
  Rows<Real> transfer;
};

/// One multigrid level for all shifts: S = L + D + U + G, where G couples to the blocks of other threads and ranks, and
/// a diagonal mass.
template <typename Real>
struct Level {
  std::vector<LevelBlock<Real>> blocks;
  std::vector<RowScalars<Real>> scalars;
  std::vector<Real> sparse_mass_sums;
  /// Coarse rows that two blocks would write to. The later block has a copy of each, which follows the coarse ghosts.
  std::vector<int> copied_rows;
  Halo halo;
  Halo coarse_halo;
  /// From this scaled shift on, every row's mass outweighs its stiffness. From half of it, coarser levels do not pay.
  double dominant_shift = 0;
  double global_entries = 0;
  /// Then the sweeps wait for the processor, and not for memory.
  bool fits_cache = false;

  LevelView<Real> view(int block) const;
  int n_blocks() const { return static_cast<int>(blocks.size()); }
  std::size_t n_coarse_rows() const { return coarse_halo.n_local() + copied_rows.size(); }
};

struct HierarchyOptions {
  /// Whether S has null vectors other than constants, so that a coarse diagonal entry may be rounding noise.
  bool has_inexact_null_space = false;
  Coarsening coarsening = Coarsening::quick;
};

/// The levels of (S/stiffness_scale, M/mass_scale). The scales keep every domain size within single precision.
template <typename Real>
struct Hierarchy {
  Hierarchy(const Pencil& pencil, const HierarchyOptions& options);

  std::vector<Level<Real>> levels;
  double stiffness_scale;
  double mass_scale;
  /// The finest level's diagonal mass over that of M.
  double mass_inflation;
  /// The greatest ratio of the diagonal entries under a coarse node to its own. It estimates the condition number of
  /// the diagonally scaled S.
  double cancellation = 1;
};

}  // namespace specfrac
