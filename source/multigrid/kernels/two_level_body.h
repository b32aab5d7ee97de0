// The definitions for two_level.h, with internal linkage like those of body.h.

#pragma once

#include "multigrid/kernels/packs.h"
#include "multigrid/kernels/two_level.h"

namespace specfrac {
namespace {

template <typename Real>
struct TwoLevelLanes {
  static constexpr int width = two_level_width<Real>;
  using Pack = PackOf<Real, width>;
  using Wide = PackOf<double, width>;

  [[gnu::always_inline]] static Pack& row(Real* data, long i) { return reinterpret_cast<Pack*>(data)[i]; }
  [[gnu::always_inline]] static Pack row(const Real* data, long i) { return reinterpret_cast<const Pack*>(data)[i]; }
  [[gnu::always_inline]] static Wide widen(Pack value) { return convert<double, Real, width>(value); }
  [[gnu::always_inline]] static Real narrow(double value) { return static_cast<Real>(value); }

  /// Calls visit(column, weight) for row i.
  template <typename Visit>
  [[gnu::always_inline]] static void for_each(const RowsView<double>& rows, long i, const Visit& visit) {
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) visit(rows.column[k], narrow(rows.value[k]));
  }
  template <typename Visit>
  [[gnu::always_inline]] static void for_each(const ProlongationView& rows, long i, const Visit& visit) {
    const int* slots = rows.slots + rows.places[i].first_node;
    for_each(rows.weights, rows.places[i].row, [&](int node, Real weight) { visit(slots[node], weight); });
  }
  template <typename Matrix>
  [[gnu::always_inline]] static Pack times(const Matrix& rows, long i, const Real* x) {
    Pack sum{};
    for_each(rows, i, [&](int column, Real weight) { sum += weight * row(x, column); });
    return sum;
  }
  template <typename Matrix>
  [[gnu::always_inline]] static void spread(const Matrix& rows, long i, Pack y, Real* x) {
    for_each(rows, i, [&](int column, Real weight) { row(x, column) += weight * y; });
  }
  template <typename T>
  [[gnu::always_inline]] static Pack entry(const TwoLevelRow<T>& parts, Pack stiffness_factor, Pack mass_factor) {
    return narrow(parts.stiffness) * stiffness_factor + narrow(parts.mass) * mass_factor;
  }

  /// A pass reads more arrays at once than the processor follows by itself.
  [[gnu::always_inline]] static void prefetch(const TwoLevel<Real>& level, long i) {
    constexpr long ahead = 48;
    if (level.r != nullptr) __builtin_prefetch(level.r + (i + ahead) * width, 1);
    __builtin_prefetch(level.p + (i + ahead) * width, 1);
    __builtin_prefetch(level.image + (i + ahead) * width, 1);
  }

  static void descend(const TwoLevel<Real>& argument, const Real* step_lanes, const double* weight_lanes, double* u,
                      TwoLevelSums& sums) {
    const TwoLevel<Real> level = argument;
    const Pack stiffness_factor = row(level.stiffness_factor, 0);
    const Pack mass_factor = row(level.mass_factor, 0);
    const Pack step = row(step_lanes, 0);
    const Wide weight = *reinterpret_cast<const Wide*>(weight_lanes);
    Wide rho{};
    double changes = 0;
    double sizes = 0;
    for (long i = 0; i < level.n; ++i) {
      prefetch(level, i);
      Pack r = row(level.r, i);
      if (u != nullptr) {
        row(level.r, i) = r -= step * row(level.image, i);
        const double change = lane_sum<width>(weight * widen(row(level.p, i)));
        u[i] += change;
        changes += level.diagonal[i].mass * change * change;
        sizes += level.diagonal[i].mass * u[i] * u[i];
      }
      rho += widen(r * (r * (Real{1} / entry(level.diagonal[i], stiffness_factor, mass_factor))));
      spread(level.prolongation, i, r, level.coarse);
    }
    *reinterpret_cast<Wide*>(sums.rho) += rho;
    sums.change += changes;
    sums.size += sizes;
  }

  static void ascend(const TwoLevel<Real>& argument, const Real* beta_lanes, double* energy) {
    const TwoLevel<Real> level = argument;
    const Pack stiffness_factor = row(level.stiffness_factor, 0);
    const Pack mass_factor = row(level.mass_factor, 0);
    const Pack beta = beta_lanes != nullptr ? row(beta_lanes, 0) : Pack{};
    Wide sum{};
    for (long i = 0; i < level.n; ++i) {
      prefetch(level, i);
      Pack p = times(level.prolongation, i, level.coarse);
      if (beta_lanes != nullptr) p += beta * row(level.p, i);
      if (level.r != nullptr)
        p += row(level.r, i) * (Real{1} / entry(level.diagonal[i], stiffness_factor, mass_factor));
      const TwoLevelRow<double> sums{
          level.stiffness_sums != nullptr ? level.scales.stiffness * level.stiffness_sums[i] : 0,
          level.scales.mass * level.mass_sums[i]};
      const Pack image = entry(sums, stiffness_factor, mass_factor) * p;
      row(level.p, i) = p;
      row(level.image, i) = image;
      sum += widen(p * image);
    }
    *reinterpret_cast<Wide*>(energy) += sum;
  }

  static void couple(const TwoLevel<Real>& level, const CouplingsView& argument, const Real* factor_lanes,
                     double* energy) {
    const CouplingsView couplings = argument;
    const int* slots = couplings.slots;
    const Real* p = level.p;
    Real* image = level.image;
    const Pack factor = row(factor_lanes, 0);
    Wide sum{};
    for (std::size_t c = 0; c < couplings.n_cells; ++c) {
      const CoupledCell cell = couplings.cells[c];
      const double scale = cell.factor * couplings.scale;
      Pack own_sum{};
      for (std::size_t k = cell.first_pair, end = k + cell.n_pairs; k < end; ++k) {
        const long i = slots[couplings.pairs[k].first];
        const long j = slots[couplings.pairs[k].second];
        const Pack difference = row(p, j) - row(p, i);
        const Pack flux = narrow(scale * couplings.values[k]) * factor * difference;
        row(image, i) += flux;
        row(image, j) -= flux;
        own_sum -= flux * difference;
      }
      sum += widen(own_sum);
      slots += cell.n_nodes;
    }
    *reinterpret_cast<Wide*>(energy) += sum;
  }

  static void gather(int n, const RowsView<double>& rows, const Real* x, Real* y) {
    for (long i = 0; i < n; ++i) row(y, i) = times(rows, i, x);
  }

  static void scatter(int n, const RowsView<double>& rows, const Real* y, Real* x) {
    for (long i = 0; i < n; ++i) spread(rows, i, row(y, i), x);
  }

  static constexpr TwoLevelKernels<Real> table{ascend, couple, gather, scatter};
};

constexpr TwoLevelKernelSet two_level_kernels{TwoLevelLanes<float>::table, TwoLevelLanes<double>::table,
                                              TwoLevelLanes<float>::descend};

}  // namespace
}  // namespace specfrac
