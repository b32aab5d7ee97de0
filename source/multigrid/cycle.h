// The preconditioner of the batched solver.

#pragma once

#include "multigrid/cell_image.h"
#include "multigrid/hierarchy.h"

namespace specfrac {

/// The W-cycle for one batch of shifts, fused with the vector operations of CG into two passes over the finest level.
template <typename Real>
class MultigridCycle {
 public:
  MultigridCycle(const Pencil& pencil, const HierarchyOptions& options, const KernelSet& kernel_set);

  const Hierarchy<Real>& hierarchy() const { return hierarchy_; }
  /// 16 lanes in single precision if there is memory for them, and else 8.
  int widest() const { return widest_; }
  /// Prepares for 4, 8 or the widest number of lanes. The first shift is the smallest.
  void start(int width, const PerBatch<double>& shifts);

  struct Residual {
    PerBatch<double> rho;      ///< rᵀBr, for a preconditioner B that approximates (S + sM)⁻¹
    PerBatch<double> squared;  ///< Σ r²/m
  };
  /// Sets r = scale · load in every lane, and applies the first half of the preconditioner. If there is a probe, it is
  /// the r of the first lane.
  Residual descend(const Vector& load, double scale, const Vector* probe = nullptr);
  /// The same after the CG update r −= step (S + sM) p, u += Σ weight · step · p.
  Residual descend(const PerBatch<double>& steps, const PerBatch<double>& weights, Vector& u);
  /// The second half: p = Br + beta · p, or p = Br if beta is null. Returns pᵀ(S + sM)p. If it narrows, only the first
  /// 8 lanes of 16 go on.
  PerBatch<double> ascend(const PerBatch<double>* beta, bool narrows = false);

  /// Replaces r by Br, in all 8 lanes.
  void precondition(double* lanes);

  /// One lane's r.
  Vector residual(int lane) const;
  void set_residual(int lane, const Vector& r);
  /// The greatest measure(i, r_i) in the first lane, on all ranks.
  template <typename Measure>
  double largest_residual(const Measure& measure) const {
    double largest = 0;
    for (std::size_t i = 0; i < pencil_.mass.size(); ++i) largest = std::max(largest, measure(i, residual_at(i, 0)));
    return pencil_.comm().max(largest);
  }
  /// u += factor · p of the first lane, which ends CG without another descent.
  void add_direction(double factor, Vector& u) const;
  /// The same for each lane by itself.
  void add_directions(double factor, const PerBatch<double>& steps, double* lanes) const;

 private:
  using Sums = std::array<double, 2 * std::size_t{widest_batch}>;  ///< of two kinds, for one message

  struct Vectors {
    LaneBuffer<Real> b;
    LaneBuffer<Real> x;
    LaneBuffer<Real> p;
    std::vector<LaneBuffer<Real>> borders;  ///< of each block
    bool is_visited_twice = false;
  };

  double& residual_at(std::size_t i, int lane) const {
    return residuals_[lane / most_lanes].data()[i * std::min(width_, most_lanes) + lane % most_lanes];
  }
  void narrow();
  Update with_matrices(Update update) const;
  Residual descend_finest(const Update& update);
  /// pᵀ(S + sM)p on this rank, from what the backward sweep has summed or from a product with S.
  PerBatch<double> completed_energy(Sums sums);
  PerBatch<double> energy_by_product();
  /// Calls kernel(view, sweep, sums) for all blocks of a level at the same time, and adds the sums to the total.
  template <typename Kernel>
  void on_blocks(int level, Sums& total, const Kernel& kernel);
  /// The same for a forward sweep, which needs the next level's right side cleared.
  template <typename Kernel>
  void sweep_down(int level, Sums& total, const Kernel& kernel);
  /// What lies between the sweeps of a level: the coupling to other blocks and the coarse correction.
  void correct(int level, Sums& rho);
  /// p ≈ (S + sM)⁻¹b on a coarse level.
  void solve_level(int level);

  const Pencil& pencil_;
  Hierarchy<Real> hierarchy_;
  const KernelSet& kernel_set_;
  const Kernels<Real>* kernels_ = nullptr;
  int widest_ = most_lanes;
  int width_ = 0;
  int depth_ = 0;
  PerBatch<double> shifts_{};
  PerBatch<Real> scaled_shifts_{};
  std::array<LaneBuffer<double>, 2> residuals_;  ///< of the first 8 lanes, and of the rest
  LaneBuffer<double> image_;                     ///< of p, if the levels are those of a low-order matrix
  std::optional<CellImage> cell_image_;          ///< in its place, if S is kept cell by cell
  std::vector<Vectors> vectors_;
};

}  // namespace specfrac
