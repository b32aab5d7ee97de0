// The definitions for cell_product.h: sum factorisation with the shifts in the lanes of a register.

#pragma once

#include <utility>

#include "multigrid/kernels/cell_product.h"
#include "multigrid/kernels/packs.h"

namespace specfrac {
namespace {

constexpr int longest_side_in_2d = 13;
constexpr int longest_side_in_3d = 7;

/// The derivative changes its sign in a mirror. So it takes the even part of a line of values to the odd part of their
/// slopes and the other way round, which halves the products. These are its entries in that form, and its transpose's.
struct FoldedSlopes {
  double forward[longest_side_in_2d * longest_side_in_2d];
  double backward[longest_side_in_2d * longest_side_in_2d];

  FoldedSlopes(const double* d, int n) {
    for (int q = 0; q < n; ++q) {
      for (int i = 0; i < n; ++i) {
        const int mirror = n - 1 - i;
        const auto folded = [&](double own, double other) { return (i <= mirror ? own + other : other - own) / 2; };
        forward[q * n + i] = folded(d[q * n + i], d[q * n + mirror]);
        backward[q * n + i] = folded(d[i * n + q], d[mirror * n + q]);
      }
    }
  }
};

template <int lanes, int dimension, int n>
struct CellProduct {
  using Pack = PackOf<double, lanes>;
  static constexpr int size = dimension == 2 ? n * n : n * n * n;
  static constexpr int half = n / 2;

  template <long in_stride, long out_stride, bool adds>
  [[gnu::always_inline]] static void along_line(const double* __restrict folded, const Pack* in, Pack* out) {
    const auto put = [out](int q, Pack value) { out[q * out_stride] = adds ? out[q * out_stride] + value : value; };
    Pack parts[n];  // the even ones, the middle, and the odd ones backwards
#pragma GCC unroll 7
    for (int i = 0; i < half; ++i) {
      parts[i] = in[i * in_stride] + in[(n - 1 - i) * in_stride];
      parts[n - 1 - i] = in[i * in_stride] - in[(n - 1 - i) * in_stride];
    }
    if constexpr (n % 2 == 1) parts[half] = in[half * in_stride];
#pragma GCC unroll 7
    for (int q = 0; q < n - half; ++q) {
      Pack of_odd = folded[q * n + n - 1] * parts[n - 1];
#pragma GCC unroll 7
      for (int i = n - half; i < n - 1; ++i) of_odd += folded[q * n + i] * parts[i];
      if (q == half) return put(q, of_odd);
      Pack of_even = folded[long{q} * n] * parts[0];
#pragma GCC unroll 7
      for (int i = 1; i < n - half; ++i) of_even += folded[q * n + i] * parts[i];
      put(q, of_odd + of_even);
      put(n - 1 - q, of_odd - of_even);
    }
  }

  template <int stride, bool adds>
  [[gnu::always_inline]] static void along_axis(const double* folded, const Pack* __restrict in, Pack* __restrict out) {
    for (int plane = 0; plane < size; plane += n * stride)
      for (int first = plane; first < plane + stride; ++first)
        along_line<stride, stride, adds>(folded, in + first, out + first);
  }

  /// Replaces u by K u, and returns uᵀKu. The first axis is done within the pass that applies the metric.
  static Pack apply(const FoldedSlopes& slopes, const double* __restrict g, Pack* __restrict u) {
    alignas(64) Pack y[size];
    alignas(64) Pack z[dimension == 3 ? size : 1];
    along_axis<n, false>(slopes.forward, u, y);
    if constexpr (dimension == 3) along_axis<n * n, false>(slopes.forward, u, z);
    Pack energy{};
    for (int first = 0; first < size; first += n) {
      Pack x[n];
      Pack of_line{};
      along_line<1, 1, false>(slopes.forward, u + first, x);
#pragma GCC unroll 13
      for (int i = 0; i < n; ++i, g += dimension == 2 ? 3 : 6) {
        const Pack dx = x[i];
        const Pack dy = y[first + i];
        if constexpr (dimension == 2) {
          of_line += dx * (x[i] = g[0] * dx + g[2] * dy) + dy * (y[first + i] = g[2] * dx + g[1] * dy);
        } else {
          const Pack dz = z[first + i];
          of_line += dx * (x[i] = g[0] * dx + g[3] * dy + g[4] * dz) +
                     dy * (y[first + i] = g[3] * dx + g[1] * dy + g[5] * dz) +
                     dz * (z[first + i] = g[4] * dx + g[5] * dy + g[2] * dz);
        }
      }
      energy += of_line;
      along_line<1, 1, false>(slopes.backward, x, u + first);
    }
    along_axis<n, true>(slopes.backward, y, u);
    if constexpr (dimension == 3) along_axis<n * n, true>(slopes.backward, z, u);
    return energy;
  }
};

template <int lanes, int... sides>
auto cell_product_for(int dimension, int side, std::integer_sequence<int, sides...> /*from_0*/) {
  decltype(&CellProduct<lanes, 2, 3>::apply) found = nullptr;
  const auto consider = [&](auto own_side) {
    if (side != own_side) return;
    found = CellProduct<lanes, 2, own_side>::apply;
    if constexpr (own_side <= longest_side_in_3d)
      if (dimension == 3) found = CellProduct<lanes, 3, own_side>::apply;
  };
  (consider(std::integral_constant<int, sides + 3>()), ...);
  return found;
}

template <typename Real, int width>
struct CellLanes {
  /// A cell takes one register's worth of the lanes at a time.
  static constexpr int lanes = fits_register<double, width> ? width : register_bytes / static_cast<int>(sizeof(double));
  static constexpr long turns = width / lanes;
  using Pack = PackOf<double, lanes>;

  [[gnu::always_inline]] static Pack& at(double* data, long i) { return reinterpret_cast<Pack*>(data)[i]; }
  [[gnu::always_inline]] static Pack widened(const Real* data, long i) {
    return convert<double, Real, lanes>(reinterpret_cast<const PackOf<Real, lanes>*>(data)[i]);
  }

  static void start(long first, long end, const double* diagonal, const double* mass, const double* shift,
                    const Real* p, double* image, double* energy) {
    Pack sums[turns]{};
    for (long i = first; i < end; ++i) {
      const double own_mass = mass != nullptr ? mass[i] : 0;
#pragma GCC unroll 8
      for (long turn = 0; turn < turns; ++turn) {
        const Pack own = widened(p, i * turns + turn);
        const Pack product = (diagonal[i] + own_mass * reinterpret_cast<const Pack*>(shift)[turn]) * own;
        at(image, i * turns + turn) = product;
        sums[turn] += own * product;
      }
    }
    for (long turn = 0; turn < turns; ++turn) at(energy, turn) += sums[turn];
  }

  static void start_extras(const CellsView& cells, const Real* p, double* values, double* image, double* energy) {
    const RowsView<double>& rows = cells.extras;
    for (long e = cells.first_extra; e < cells.end_extra; ++e) {
      for (long turn = 0; turn < turns; ++turn) {
        Pack value{};
        for (long k = rows.start[e]; k < rows.start[e + 1]; ++k)
          value += rows.value[k] * widened(p, rows.column[k] * turns + turn);
        at(values, e * turns + turn) = value;
        const long slot = cells.n_unknowns + e;
        at(energy, turn) += value * (at(image, slot * turns + turn) = cells.diagonal[slot] * value);
      }
    }
  }

  static void add_cells(const CellsView& argument, const Real* p, double* values, double* image, double* energy) {
    const CellsView cells = argument;
    start_extras(cells, p, values, image, energy);
    const FoldedSlopes slopes(cells.slopes, cells.side);
    const auto apply =
        cell_product_for<lanes>(cells.dimension, cells.side, std::make_integer_sequence<int, longest_side_in_2d - 2>());
    const long size = long{cells.side} * cells.side * (cells.dimension == 3 ? cells.side : 1);
    const long metrics_per_cell = size * (cells.dimension == 3 ? 6 : 3);
    alignas(64) Pack u[longest_side_in_3d * longest_side_in_3d * longest_side_in_3d];
    for (long c = 0; c < cells.n_cells; ++c) {
      const int* slots = cells.slots + c * size;
      const long next = c + 1 < cells.n_cells ? c + 1 : c;
      for (long turn = 0; turn < turns; ++turn) {
        for (long q = 0; q < size; ++q) {
          const long slot = slots[q];
          u[q] = slot < cells.n_unknowns ? widened(p, slot * turns + turn)
                                         : at(values, (slot - cells.n_unknowns) * turns + turn);
          if (turn * sizeof(Pack) % 64 == 0) __builtin_prefetch(&at(image, slot * turns + turn), 1);
        }
        at(energy, turn) += apply(slopes, cells.metrics + cells.order[c] * metrics_per_cell, u);
        for (long q = 0; q < size; ++q) {
          at(image, slots[q] * turns + turn) += u[q];
          if (turn + 1 < turns) continue;
          __builtin_prefetch(p + long{width} * cells.slots[next * size + q]);
          __builtin_prefetch(cells.metrics + cells.order[next] * metrics_per_cell + q * (cells.dimension == 3 ? 6 : 3));
        }
      }
    }
  }

  static void add_extras(const CellsView& cells, double* image) {
    const RowsView<double>& rows = cells.extras;
    for (long e = cells.first_extra; e < cells.end_extra; ++e)
      for (long k = rows.start[e]; k < rows.start[e + 1]; ++k)
        for (long turn = 0; turn < turns; ++turn)
          at(image, rows.column[k] * turns + turn) += rows.value[k] * at(image, (cells.n_unknowns + e) * turns + turn);
  }

  static constexpr CellKernels<Real> table{start, add_cells, add_extras};
};

}  // namespace
}  // namespace specfrac
