// The definitions for kernels.h. Everything has internal linkage, so that each instruction set keeps its own copy.

#pragma once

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

  /// Σ a_ij (x_j − centre) in double.
  [[gnu::always_inline]] static Wide exact_times(const RowsView<double>& rows, long i, const Real* x,
                                                 Wide centre = Wide{}) {
    Wide sum{};
    for (long k = rows.start[i], end = rows.start[i + 1]; k < end; ++k)
      sum += rows.value[k] * (widen(row(x, rows.column[k])) - centre);
    return sum;
  }

  /// Row i of (S + shift M) x.
  [[gnu::always_inline]] static Wide exact_image(const Update& update, long i, const Real* x, Wide shift) {
    prefetch(update.stiffness, i, 2048);
    const RowsView<double> sparse_mass{update.stiffness.start, update.stiffness.column, update.sparse_mass};
    const Wide own = widen(row(x, i));
    const Wide mass_x = update.sparse_mass != nullptr ? exact_times(sparse_mass, i, x) : update.mass[i] * own;
    return exact_times(update.stiffness, i, x, own) + update.row_sums[i] * own + shift * mass_x;
  }

  [[gnu::always_inline]] static Pack inverse_diagonal(const View& level, long i, Pack shift) {
    return 1 / (level.scalars[i].diagonal + shift * level.scalars[i].mass);
  }

  /// One row of the forward sweep and of the restriction. Returns x D x.
  [[gnu::always_inline]] static Pack forward(const View& level, const Sweep<Real>& sweep, long i, Pack shift, Pack b) {
    prefetch(level.lower, i, 1024);
    prefetch(&row(sweep.x, i), 1024);
    if (sweep.coarse != nullptr) prefetch(level.transfer, i, 1024);
    const Pack minus_inverse = -inverse_diagonal(level, i, shift);
    const Pack excess = times(level.lower, i, sweep.x, -b);
    const Pack x = excess * minus_inverse;
    row(sweep.x, i) = x;
    if (sweep.coarse != nullptr)
      for (long k = level.transfer.start[i], end = level.transfer.start[i + 1]; k < end; ++k)
        row(sweep.coarse, level.transfer.column[k]) += level.transfer.value[k] * x;
    return -excess * x;
  }

  /// The part of a row of the backward sweep that does not wait for its neighbours.
  [[gnu::always_inline]] static Pack minus_correction(const View& level, const Sweep<Real>& sweep, long i) {
    return sweep.coarse != nullptr ? -times(level.transfer, i, sweep.coarse) : Pack{};
  }

  [[gnu::always_inline]] static Pack backward(const View& level, const Sweep<Real>& sweep, long i, Pack shift) {
    prefetch(level.upper, i, -1024);
    prefetch(&row(sweep.x, i), -1024);
    prefetch(&row(sweep.p, i), -1024);
    prefetch(level.scalars + i, -512);
    if (sweep.coarse != nullptr) prefetch(level.transfer, i, -1024);
    const Pack inverse = inverse_diagonal(level, i, shift);
    return row(sweep.x, i) -= inverse * times(level.upper, i, sweep.x, minus_correction(level, sweep, i));
  }

  // The kernels copy their arguments, so that the compiler can keep the pointers in registers across stores.

  static void descend_finest(const View& level_argument, const Sweep<Real>& sweep_argument,
                             const Update& update_argument, double* rho, double* residual) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Update update = update_argument;
    const Pack shift = row(sweep.shift, 0);
    const Wide exact_shift = wide_lanes(update.shift);
    const Wide step = wide_lanes(update.step);
    const Wide weight = wide_lanes(update.weight);
    for (long first = 0; first < level.n; first += block) {
      Pack block_rho{};
      Pack block_residual{};
      for (long i = first, end = first + block < level.n ? first + block : level.n; i < end; ++i) {
        Wide r{};
        prefetch(&wide_row(update.r, i), 2048);
        if (update.load != nullptr) {
          r = step * update.load[i] + weight * update.probe[i];
        } else if (update.u == nullptr) {
          r = wide_row(update.r, i);
        } else {
          const Wide p = widen(row(sweep.p, i));
          const Wide image =
              update.image != nullptr ? wide_row(update.image, i) : exact_image(update, i, sweep.p, exact_shift);
          r = wide_row(update.r, i) - step * image;
          update.u[i] += lane_sum<width>(weight * p);
        }
        wide_row(update.r, i) = r;
        const Pack b = convert<Real, double, width>(r);
        block_residual += (1 / level.scalars[i].mass) * b * b;
        block_rho += forward(level, sweep, i, shift, b);
      }
      wide_row(rho, 0) += widen(block_rho);
      wide_row(residual, 0) += widen(block_residual);
    }
  }

  static void descend(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* b) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    for (long i = 0; i < level.n; ++i) forward(level, sweep, i, shift, row(b, i));
  }

  static void descend_again(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* b) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    for (long i = 0, border = 0; i < level.n; ++i) {
      const Pack p = row(sweep.p, i);
      Pack image = (level.scalars[i].sum + shift * level.scalars[i].mass) * p +
                   differences(level.lower, i, sweep.p, p) + differences(level.upper, i, sweep.p, p);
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
      row(sweep.x, i) -= inverse_diagonal(level, i, row(sweep.shift, 0)) * foreign;
    }
  }

  static void ascend_finest(const View& level_argument, const Sweep<Real>& sweep_argument, const Real* beta_lanes,
                            const Real* mass_shift_lanes, double* energy) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    const Pack mass_shift = row(mass_shift_lanes, 0);
    const Pack beta = beta_lanes != nullptr ? row(beta_lanes, 0) : Pack{};
    for (long last = level.n - 1; last >= 0; last -= block) {
      Pack block_energy{};
      for (long i = last, end = last < block ? -1 : last - block; i > end; --i) {
        Pack p = backward(level, sweep, i, shift);
        if (beta_lanes != nullptr) p += beta * row(sweep.p, i);
        row(sweep.p, i) = p;
        block_energy += (level.scalars[i].sum + mass_shift * level.scalars[i].mass) * p * p -
                        squared_differences(level.upper, i, sweep.p, p);
      }
      wide_row(energy, 0) += widen(block_energy);
    }
  }

  static void ascend(const View& level_argument, const Sweep<Real>& sweep_argument, Real weight, bool adds) {
    const View level = level_argument;
    const Sweep<Real> sweep = sweep_argument;
    const Pack shift = row(sweep.shift, 0);
    for (long i = level.n - 1; i >= 0; --i) {
      const Pack x = weight * backward(level, sweep, i, shift);
      row(sweep.p, i) = adds ? row(sweep.p, i) + x : x;
    }
  }

  static void border_energy(const View& level, const Real* p, double* energy) {
    for (long border = 0; border < level.n_border; ++border)
      wide_row(energy, 0) -=
          0.5 * widen(squared_differences(level.ghost, border, p, row(p, level.border_rows[border])));
  }

  static void mass_energy(int n, const RowsView<double>& mass, const Real* p, double* energy) {
    Wide sum{};
    for (long i = 0; i < n; ++i) sum += widen(row(p, i)) * exact_times(mass, i, p);
    wide_row(energy, 0) += sum;
  }

  static void multiply(int n, const Update& update_argument, const Real* p, double* energy) {
    const Update update = update_argument;
    const Wide shift = wide_lanes(update.shift);
    Wide sum{};
    for (long i = 0; i < n; ++i)
      sum += widen(row(p, i)) * (wide_row(update.image, i) = exact_image(update, i, p, shift));
    wide_row(energy, 0) += sum;
  }

  static void dot(int n, const Real* a, const Real* b, double* target) {
    Wide sum{};
    for (long i = 0; i < n; ++i) sum += widen(row(a, i) * row(b, i));
    wide_row(target, 0) += sum;
  }

  /// Rows summed in the cycle's precision before the sum moves on to double.
  static constexpr long block = 128;
  static constexpr Kernels<Real> table{descend_finest, descend,       descend_again, couple,   ascend_finest,
                                       ascend,         border_energy, mass_energy,   multiply, dot};
};

inline void sum_fractions(double constant, const double* terms, long n_terms, double* z, long count) {
  using Wide = PackOf<double, 8>;
  for (Wide *value = reinterpret_cast<Wide*>(z), *end = value + count / 8; value != end; ++value) {
    Wide sum = constant + Wide{};
    for (long i = 0; i < n_terms; ++i) sum += terms[2 * i] / (terms[2 * i + 1] + *value);
    *value = sum;
  }
}

constexpr KernelSet kernel_set{{Lanes<float, 4>::table, Lanes<float, 8>::table},
                               {Lanes<double, 4>::table, Lanes<double, 8>::table},
                               two_level_kernels,
                               sum_fractions};

}  // namespace
}  // namespace specfrac
