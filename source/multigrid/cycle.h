// The preconditioner of the batched solver.

#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "multigrid/hierarchy.h"

namespace specfrac {

template <typename Real>
using PerLane = std::array<Real, most_lanes>;

/// Uninitialised storage on cache-line boundaries.
template <typename Real>
class LaneBuffer {
 public:
  Real* data() const { return reinterpret_cast<Real*>(start_); }
  void allocate(std::size_t size) {
    constexpr std::size_t line = 64;
    bytes_.reset(new char[size * sizeof(Real) + line]);  // NOLINT(modernize-make-unique): that would clear it
    start_ = bytes_.get() + (line - reinterpret_cast<std::uintptr_t>(bytes_.get()) % line);
  }

 private:
  std::unique_ptr<char[]> bytes_;
  char* start_ = nullptr;
};

/// The W-cycle for one batch of shifts, fused with the vector operations of CG into two passes over the finest level.
template <typename Real>
class MultigridCycle {
 public:
  MultigridCycle(const Pencil& pencil, const HierarchyOptions& options, const KernelSet& kernel_set);

  const Hierarchy<Real>& hierarchy() const { return hierarchy_; }
  /// Prepares for 4 or 8 lanes. The first shift is the smallest.
  void start(int width, const PerLane<double>& shifts);

  struct Residual {
    PerLane<double> rho;      ///< rᵀBr, for a preconditioner B that approximates (S + sM)⁻¹
    PerLane<double> squared;  ///< Σ r²/m
  };
  /// Sets r = scale · load in every lane, and applies the first half of the preconditioner. If there is a probe, it is
  /// the r of its own lane.
  Residual descend(const Vector& load, double scale, const Vector* probe = nullptr, int probe_lane = 0);
  /// The same after the CG update r −= step (S + sM) p, u += Σ weight · step · p.
  Residual descend(const PerLane<double>& steps, const PerLane<double>& weights, Vector& u);
  /// The second half: p = Br + beta · p, or p = Br if beta is null. Returns pᵀ(S + sM)p.
  PerLane<double> ascend(const PerLane<double>* beta);

  /// Replaces r by Br, in all 8 lanes.
  void precondition(double* lanes);

  /// One lane's r.
  Vector residual(int lane) const;
  void set_residual(int lane, const Vector& r);
  /// The greatest measure(i, r_i) in the first lane, on all ranks.
  template <typename Measure>
  double largest_residual(const Measure& measure) const {
    double largest = 0;
    for (std::size_t i = 0; i < pencil_.mass.size(); ++i)
      largest = std::max(largest, measure(i, residual_.data()[i * width_]));
    return pencil_.comm().max(largest);
  }
  /// u += factor · p of the first lane, which ends CG without another descent.
  void add_direction(double factor, Vector& u) const;
  /// The same for each lane by itself.
  void add_directions(double factor, const PerLane<double>& steps, double* lanes) const;

 private:
  struct Vectors {
    LaneBuffer<Real> b;
    LaneBuffer<Real> x;
    LaneBuffer<Real> p;
    bool is_visited_twice = false;
  };

  Update with_matrices(Update update) const;
  Residual descend_finest(const Update& update);
  /// pᵀ(S + sM)p on this rank, from what the backward sweep has summed or from a product with S.
  PerLane<double> completed_energy(PerLane<double> energy);
  PerLane<double> energy_by_product();
  /// The vectors for a forward sweep, with the next level's right side cleared.
  Sweep<Real> downward(int level);
  Sweep<Real> upward(int level);
  /// What lies between the sweeps of a level: the coupling to other ranks and the coarse correction.
  void correct(int level, double* rho);
  /// p ≈ (S + sM)⁻¹b on a coarse level.
  void solve_level(int level);

  const Pencil& pencil_;
  Hierarchy<Real> hierarchy_;
  const KernelSet& kernel_set_;
  const Kernels<Real>* kernels_ = nullptr;
  int width_ = 0;
  int depth_ = 0;
  PerLane<double> shifts_{};
  PerLane<Real> scaled_shifts_{};
  LaneBuffer<double> residual_;
  LaneBuffer<double> image_;  ///< of p, if the levels are those of a low-order matrix
  std::vector<Vectors> vectors_;
};

}  // namespace specfrac
