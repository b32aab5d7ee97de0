// The definitions for kernels.h. Everything has internal linkage, so that each instruction set keeps its own copy.

#pragma once

#include "multigrid/kernels/cell_product_body.h"
#include "multigrid/kernels/kernels.h"
#include "multigrid/kernels/packs.h"
#include "multigrid/kernels/two_level_body.h"

namespace specfrac {
namespace {

template <typename Real, int width>
struct Lanes {
  using Pack = PackOf<Real, width>;
  using Wide = PackOf<double, width>;
  using View = LevelView<Real>;

  [[gnu::always_inline]] static Pack& row(Real* data, long i) { return reinterpret_cast<Pack*>(data)[i]; }
  [[gnu::always_inline]] static Pack row(const Real* data, long i) { return reinterpret_cast<const Pack*>(data)[i]; }
  [[gnu::always_inline]] static Wide& wide_row(double* data, long i) { return reinterpret_cast<Wide*>(data)[i]; }
  [[gnu::always_inline]] static Wide wide_lanes(const double* data) { return *reinterpret_cast<const Wide*>(data); }

  [[gnu::always_inline]] static Wide widen(Pack value) { return convert<double, Real, width>(value); }

  /// A pass reads more arrays at once than the processor follows by itself.
  template <typename T>
  [[gnu::always_inline]] static void prefetch(const T* now, long bytes_ahead) {
    __builtin_prefetch(reinterpret_cast<const char*>(now) + bytes_ahead);
  }
  template <typename T>
  [[gnu::always_inline]] static void prefetch(const RowsView<T>& rows, long i, long bytes_ahead) {
    prefetch(rows.column + rows.start[i], bytes_ahead);
    prefetch(rows.value + rows.start[i], bytes_ahead);
    if constexpr (sizeof(T) == 8) prefetch(rows.value + rows.start[i], bytes_ahead + 64);
  }
  /// The entries of x beyond the last that row i reads, which the rows after it will be the first to read.
  template <typename T>
  [[gnu::always_inline]] static void prefetch_front(const RowsView<T>& rows, long i, const Real* x, long bytes_ahead) {
    if (rows.start[i + 1] > 0) prefetch(x + long{width} * rows.column[rows.start[i + 1] - 1], bytes_ahead);
  }

  /// Row i of a matrix times x.
  [[gnu::always_inline]] static Pack times(const RowsView<Real>& rows, long i, const Real* x, Pack sum = Pack{}) {
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) sum += rows.value[k] * row(x, rows.column[k]);
    return sum;
  }

  /// Σ a_ij (x_j − centre). With the row sum apart, smooth vectors lose no digits in single precision.
  [[gnu::always_inline]] static Pack differences(const RowsView<Real>& rows, long i, const Real* x, Pack centre) {
    Pack sum{};
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k)
      sum += rows.value[k] * (row(x, rows.column[k]) - centre);
    return sum;
  }

  /// Σ a_ij (x_j − centre)²
  [[gnu::always_inline]] static Pack squared_differences(const RowsView<Real>& rows, long i, const Real* x,
                                                         Pack centre) {
    Pack sum{};
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const Pack difference = row(x, rows.column[k]) - centre;
      sum += rows.value[k] * difference * difference;
    }
    return sum;
  }

  /// Row i in double. Halves that come straight from memory need no shuffle.
  [[gnu::always_inline]] static Wide widened_row(const Real* data, long i) {
    if constexpr (fits_register<double, width>)
      return widen(row(data, i));
    else
      return {Lanes<Real, width / 2>::widened_row(data, 2 * i), Lanes<Real, width / 2>::widened_row(data, 2 * i + 1)};
  }

  [[gnu::always_inline]] static Wide residual_at(const Update& update, long i) {
    if constexpr (width > most_lanes) {
      prefetch(update.r + most_lanes * i, 2048);
      prefetch(update.further_r + most_lanes * i, 2048);
      return {Lanes<Real, most_lanes>::wide_row(update.r, i), Lanes<Real, most_lanes>::wide_row(update.further_r, i)};
    } else {
      prefetch(&wide_row(update.r, i), 2048);
      return wide_row(update.r, i);
    }
  }

  /// Returns it in the cycle's precision.
  [[gnu::always_inline]] static Pack set_residual(const Update& update, long i, Wide r) {
    if constexpr (width > most_lanes) {
      Lanes<Real, most_lanes>::wide_row(update.r, i) = r.low;
      Lanes<Real, most_lanes>::wide_row(update.further_r, i) = r.high;
    } else {
      wide_row(update.r, i) = r;
    }
    return convert<Real, double, width>(r);
  }

  template <bool has_sparse_mass>
  [[gnu::always_inline]] static void prefetch_for_image(const Update& update, long i, const Real* x) {
    const RowsView<double>& rows = update.stiffness;
    prefetch_front(rows, i, x, 1024);
    if constexpr (has_sparse_mass) {  // whose rows fill many cache lines
      for (long k = rows.start[i], end = rows.start[i + 1]; k < end; k += 16) {
        prefetch(rows.column + k, 1024);
        prefetch(rows.value + k, 2048);
        prefetch(rows.value + k + 8, 2048);
        prefetch(update.sparse_mass + k, 2048);
        prefetch(update.sparse_mass + k + 8, 2048);
      }
    } else {
      prefetch(rows, i, 2048);
    }
  }

  /// Row i of (S + shift M) x in double, with S x from the differences.
  template <bool has_sparse_mass>
  [[gnu::always_inline]] static Wide exact_image(const Update& update, long i, const Real* x, Wide own, Wide shift) {
    const RowsView<double>& rows = update.stiffness;
    if (update.prefetches) prefetch_for_image<has_sparse_mass>(update, i, x);
    Wide sum = has_sparse_mass ? update.row_sums[i] * own : (update.row_sums[i] + update.mass[i] * shift) * own;
    Wide mass_x{};
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const Wide other = widened_row(x, rows.column[k]);
      sum += rows.value[k] * (other - own);
      if constexpr (has_sparse_mass) mass_x += update.sparse_mass[k] * other;
    }
    return has_sparse_mass ? sum + shift * mass_x : sum;
  }

  /// Row i of (rows + shift · mass) x, where the mass has the same pattern.
  [[gnu::always_inline]] static Pack shifted_times(const RowsView<Real>& rows, const Real* mass, Pack shift, long i,
                                                   const Real* x, Pack sum) {
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k)
      sum += (rows.value[k] + mass[k] * shift) * row(x, rows.column[k]);
    return sum;
  }

  /// Σ (a_ij + shift · m_ij) (x_j − centre)²
  [[gnu::always_inline]] static Pack shifted_squared_differences(const RowsView<Real>& rows, const Real* mass,
                                                                 Pack shift, long i, const Real* x, Pack centre) {
    Pack sum{};
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const Pack difference = row(x, rows.column[k]) - centre;
      sum += (rows.value[k] + mass[k] * shift) * difference * difference;
    }
    return sum;
  }

  [[gnu::always_inline]] static Pack inverse_diagonal(const View& level, long i, Pack shift) {
    return 1 / (level.scalars[i].diagonal + shift * level.scalars[i].mass);
  }

  // The kernels copy their arguments, so that the compiler can keep the pointers in registers across stores.

  /// The CG update of a block, whose residuals also go to `b`. In one loop with the sweep, each row would be too long
  /// a chain for the processor to overlap it with the next.
  template <bool has_sparse_mass>
  [[gnu::noinline]] static void update_block(const Update& update_argument, const Real* p, long first, long end,
                                             Pack* b) {
    const Update update = update_argument;
    const Wide shift = wide_lanes(update.shift);
    const Wide step = wide_lanes(update.step);
    const Wide weight = wide_lanes(update.weight);
    for (long i = first; i < end; ++i) {
      const Wide own = widened_row(p, i);
      update.u[i] += lane_sum<width>(weight * own);
      const Wide image =
          update.image != nullptr ? wide_row(update.image, i) : exact_image<has_sparse_mass>(update, i, p, own, shift);
      *b++ = set_residual(update, i, residual_at(update, i) - step * image);
    }
  }

  /// The same where there is no direction yet.
  [[gnu::noinline]] static void start_block(const Update& update, long first, long end, Pack* b) {
    for (long i = first; i < end; ++i) {
      *b++ = update.load == nullptr
                 ? convert<Real, double, width>(residual_at(update, i))
                 : set_residual(update, i,
                                wide_lanes(update.step) * update.load[i] + wide_lanes(update.weight) * update.probe[i]);
    }
  }

  /// One row of the forward sweep and of the restriction. Returns x D x.
  template <bool has_sparse_mass = false>
  [[gnu::always_inline]] static Pack forward(const View& level, const Sweep<Real>& sweep, long i, Pack shift, Pack b) {
    if (level.prefetches) {
      prefetch(level.lower, i - level.first, 1024);
      if constexpr (has_sparse_mass) prefetch(level.sparse_mass.lower + level.lower.start[i - level.first], 1024);
      prefetch(&row(sweep.x, i), 1024);
      if (sweep.coarse != nullptr) prefetch(level.transfer, i - level.first, 1024);
    }
    const Pack minus_inverse = -inverse_diagonal(level, i, shift);
    const Pack excess = has_sparse_mass
                            ? shifted_times(level.lower, level.sparse_mass.lower, shift, i - level.first, sweep.x, -b)
                            : times(level.lower, i - level.first, sweep.x, -b);
    const Pack x = excess * minus_inverse;
    row(sweep.x, i) = x;
    if (sweep.coarse != nullptr)
      for (long k = level.transfer.start[i - level.first], end = level.transfer.start[i - level.first + 1]; k < end;
           ++k)
        row(sweep.coarse, level.transfer.column[k]) += level.transfer.value[k] * x;
    return -excess * x;
  }

  /// The part of a row of the backward sweep that does not wait for its neighbours.
  [[gnu::always_inline]] static Pack minus_correction(const View& level, const Sweep<Real>& sweep, long i) {
    return sweep.coarse != nullptr ? -times(level.transfer, i - level.first, sweep.coarse) : Pack{};
  }

  template <bool has_sparse_mass = false>
  [[gnu::always_inline]] static Pack backward(const View& level, const Sweep<Real>& sweep, long i, Pack shift) {
    if (level.prefetches) {
      prefetch(level.upper, i - level.first, -1024);
      if constexpr (has_sparse_mass) prefetch(level.sparse_mass.upper + level.upper.start[i - level.first], -1024);
      prefetch(&row(sweep.x, i), -1024);
      prefetch(&row(sweep.p, i), -1024);
      prefetch(level.scalars + i, -512);
      if (sweep.coarse != nullptr) prefetch(level.transfer, i - level.first, -1024);
    }
    const Pack inverse = inverse_diagonal(level, i, shift);
    const Pack start = minus_correction(level, sweep, i);
    return row(sweep.x, i) -= inverse * (has_sparse_mass ? shifted_times(level.upper, level.sparse_mass.upper, shift,
                                                                         i - level.first, sweep.x, start)
                                                         : times(level.upper, i - level.first, sweep.x, start));
  }

  template <bool has_sparse_mass>
  static void descend_finest_with(const View& level_argument, const Sweep<Real>& sweep_argument, const Update& update,
                                  double* rho, double* residual) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    Pack residuals[block];
    for (long first = level.first; first < level.end; first += block) {
      const long end = first + block < level.end ? first + block : level.end;
      update.u != nullptr ? update_block<has_sparse_mass>(update, sweep.p, first, end, residuals)
                          : start_block(update, first, end, residuals);
      Pack block_rho{};
      Pack block_residual{};
      for (long i = first; i < end; ++i) {
        const Pack b = residuals[i - first];
        block_residual += (1 / level.scalars[i].mass) * b * b;
        block_rho += forward<has_sparse_mass>(level, sweep, i, shift, b);
      }
      wide_row(rho, 0) += widen(block_rho);
      wide_row(residual, 0) += widen(block_residual);
    }
  }

  static void descend_finest(const View& level, const Sweep<Real>& sweep, const Update& update, double* rho,
                             double* residual) {
    (level.sparse_mass.sums != nullptr ? descend_finest_with<true> : descend_finest_with<false>)(level, sweep, update,
                                                                                                 rho, residual);
  }

  static void descend(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* b) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    for (long i = level.first; i < level.end; ++i) forward(level, sweep, i, shift, row(b, i));
  }

  static void descend_again(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* b) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    for (long i = level.first, border = 0; i < level.end; ++i) {
      const Pack p = row(sweep.p, i);
      Pack image = (level.scalars[i].sum + shift * level.scalars[i].mass) * p +
                   differences(level.lower, i - level.first, sweep.p, p) +
                   differences(level.upper, i - level.first, sweep.p, p);
      if (border < level.n_border && level.border_rows[border] == i)
        image += differences(level.ghost, border++, sweep.p, p);
      forward(level, sweep, i, shift, row(b, i) - image);
    }
  }

  static void couple(const View& level, const Sweep<Real>& sweep, double* rho) {
    for (long border = 0; border < level.n_border; ++border) {
      const long i = level.border_rows[border];
      const Pack foreign = times(level.ghost, border, sweep.x);
      wide_row(rho, 0) -= widen(foreign * row(sweep.x, i));
      row(sweep.border, border) = inverse_diagonal(level, i, row(sweep.shift, 0)) * foreign;
    }
  }

  static void subtract_border(const View& level, const Sweep<Real>& sweep) {
    for (long border = 0; border < level.n_border; ++border)
      row(sweep.x, level.border_rows[border]) -= row(sweep.border, border);
  }

  template <bool has_sparse_mass, bool sums_energy>
  static void ascend_finest_with(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* beta_lanes,
                                 double* energy) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    const Pack beta = beta_lanes != nullptr ? row(beta_lanes, 0) : Pack{};
    for (long last = level.end - 1; last >= level.first; last -= block) {
      Pack block_energy{};
      for (long i = last, end = last - block < level.first ? level.first - 1 : last - block; i > end; --i) {
        Pack p = backward<has_sparse_mass>(level, sweep, i, shift);
        if (beta_lanes != nullptr) p += beta * row(sweep.p, i);
        row(sweep.p, i) = p;
        if constexpr (!sums_energy) continue;
        const Real mass = has_sparse_mass ? level.sparse_mass.sums[i] : level.scalars[i].mass;
        block_energy += (level.scalars[i].sum + shift * mass) * p * p -
                        (has_sparse_mass ? shifted_squared_differences(level.upper, level.sparse_mass.upper, shift,
                                                                       i - level.first, sweep.p, p)
                                         : squared_differences(level.upper, i - level.first, sweep.p, p));
      }
      if constexpr (sums_energy) wide_row(energy, 0) += widen(block_energy);
    }
  }

  static void ascend_finest(const View& level, const Sweep<Real>& sweep, const Real* beta, double* energy) {
    subtract_border(level, sweep);
    (level.sparse_mass.sums != nullptr ? ascend_finest_with<true, true>
     : energy != nullptr               ? ascend_finest_with<false, true>
                                       : ascend_finest_with<false, false>)(level, sweep, beta, energy);
  }

  static void ascend(const View& level_argument, const Sweep<Real>& sweep_argument, Real weight, bool adds) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    subtract_border(level, sweep);
    for (long i = level.end - 1; i >= level.first; --i) {
      const Pack x = weight * backward(level, sweep, i, shift);
      row(sweep.p, i) = adds ? row(sweep.p, i) + x : x;
    }
  }

  static void border_energy(const View& level, const Sweep<Real>& sweep, double* energy) {
    for (long border = 0; border < level.n_border; ++border) {
      const Pack own = row(sweep.p, level.border_rows[border]);
      wide_row(energy, 0) -= 0.5 * widen(level.sparse_mass.sums != nullptr
                                             ? shifted_squared_differences(level.ghost, level.sparse_mass.ghost,
                                                                           row(sweep.shift, 0), border, sweep.p, own)
                                             : squared_differences(level.ghost, border, sweep.p, own));
    }
  }

  static void multiply(long first, long end, const Update& update_argument, const Real* p, double* energy) {
    const Update update = update_argument;
    const Wide shift = wide_lanes(update.shift);
    Wide sum{};
    for (long i = first; i < end; ++i) {
      const Wide own = widened_row(p, i);
      sum += own * (wide_row(update.image, i) = update.sparse_mass != nullptr
                                                    ? exact_image<true>(update, i, p, own, shift)
                                                    : exact_image<false>(update, i, p, own, shift));
    }
    wide_row(energy, 0) += sum;
  }

  static void dot(long first, long end, const Real* a, const Real* b, double* target) {
    Wide sum{};
    for (long i = first; i < end; ++i) sum += widen(row(a, i) * row(b, i));
    wide_row(target, 0) += sum;
  }

  /// The rows of a block are summed in the cycle's precision before the sum moves on to double.
  static constexpr long block = 32;
  static constexpr Kernels<Real> table{
      descend_finest, descend,       descend_again, couple, ascend_finest,
      ascend,         border_energy, multiply,      dot,    CellLanes<Real, width>::table};
};

inline void sum_fractions(double constant, const double* terms, long n_terms, double* z, long count) {
  using Wide = PackOf<double, 8>;
  for (Wide *value = reinterpret_cast<Wide*>(z), *end = value + count / 8; value != end; ++value) {
    Wide sum = constant + Wide{};
    for (long i = 0; i < n_terms; ++i) sum += terms[2 * i] / (terms[2 * i + 1] + *value);
    *value = sum;
  }
}

constexpr KernelSet kernel_set{{Lanes<float, 4>::table, Lanes<float, 8>::table, Lanes<float, 16>::table},
                               {Lanes<double, 4>::table, Lanes<double, 8>::table},
                               two_level_kernels,
                               sum_fractions};

}  // namespace
}  // namespace specfrac
