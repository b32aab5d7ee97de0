// Bounds λN by Gershgorin's discs, and λ1 by the domain's size, by the maximum principle or by Lanczos' method.

#include "algebra/spectrum.h"

#include <cmath>

#include "algebra/lanczos.h"
#include "algebra/supersolution.h"
#include "base/threads.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Smaller problems may be too coarse for the maximum principle, and Lanczos' method costs them nothing.
constexpr GlobalIndex least_size_for_landscape = 5000;
/// For bounds in closed form, which can be sharp and hold for the matrix before its rounding.
constexpr double margin = 0.98;

/// Whether an eigenvalue estimate has had its least number of steps, and has since stopped moving.
auto settles(int least_steps, double (Tridiagonal::*estimate)() const) {
  return [=, previous = 0.0](const Tridiagonal& matrix) mutable {
    const double value = (matrix.*estimate)();
    const bool is_steady = std::abs(value - previous) <= 0.003 * value;
    previous = value;
    return matrix.size() >= least_steps && (is_steady || matrix.size() >= 10 * least_steps);
  };
}

Vector row_magnitudes(const SparseRows& rows) {
  Vector sums(rows.size());
  for_each_index(sums.size(), grain_of_rows, [&](long i) {
    sums[i] = std::accumulate(rows.value.begin() + rows.start[i], rows.value.begin() + rows.start[i + 1], 0.0,
                              [](double sum, double entry) { return sum + std::abs(entry); });
  });
  return sums;
}

/// Half the least Ritz value of diag(M)⁻¹M.
double mass_floor(const Pencil& pencil) {
  if (!pencil.sparse_mass) return 1;
  if (pencil.mass_floor > 0) return pencil.mass_floor;
  const auto multiply = [&](const Vector& v) { return pencil.mass_times(v); };
  const auto divide = [&](const Vector& v) { return pencil.over_mass_diagonal(v); };
  const auto is_done = settles(pencil.is_diffusion ? 25 : 60, &Tridiagonal::smallest);
  const double smallest = lanczos(pencil.comm(), multiply, divide, pencil.white_noise(1), is_done).smallest();
  if (!(smallest > 1e-12)) throw_not_positive_definite("mass");
  return smallest / 2;
}

/// vᵀSv/vᵀMv, as vᵀSv = vᵀ load for CG's iterates.
double rayleigh_quotient(const Pencil& pencil, const Vector& load, const Vector& v) {
  return dot(pencil.comm(), v, load) / dot(pencil.comm(), v, pencil.mass_times(v));
}

/// A lower bound that is known beforehand needs only one cycle for an upper one. Returns whether the two are as close
/// as the landscape would bring them.
bool bound_by_floor(const Pencil& pencil, const RoughSolve& solve_roughly, Spectrum& spectrum) {
  if (pencil.box) {
    const Spectrum exact = box_spectrum(*pencil.box);
    spectrum.low = margin * exact.low;
    spectrum.first_above = exact.first_above;
    return true;
  }
  if (pencil.eigenvalue_floor == 0) return false;
  const Vector load = pencil.mass_times(Vector(pencil.n_owned(), 1));
  spectrum.first_above = rayleigh_quotient(pencil, load, solve_roughly(load, {RoughGoal::Kind::one_step}));
  spectrum.low = margin * pencil.eigenvalue_floor;
  return spectrum.low < spectrum.first_above && spectrum.first_above < 2.2 * spectrum.low;
}

/// v nearly solves A v = 1. With A v ≥ 3v/(4 max v) at every node, the maximum principle gives λ1 ≥ 3/(4 max v), and
/// the Rayleigh quotient of v bounds λ1 from above. The maximum also sees a ground state that lives on a small part of
/// the domain. Returns whether the bound is close, which it is not on very flat cells.
bool bound_by_landscape(const Pencil& pencil, const RoughSolve& solve_roughly, Spectrum& spectrum) {
  const Vector load = pencil.mass_times(Vector(pencil.n_owned(), 1));
  RoughGoal goal{RoughGoal::Kind::landscape, 0.75};
  if (pencil.crossing_time == 0)  // without positive couplings, an earlier iterate can prove as much
    goal.suffices = [&](const Vector& v) { return yields_supersolution(pencil, load, v, goal.size); };
  const Vector v = solve_roughly(load, goal);
  const double peak = largest_magnitude(pencil.comm(), v);
  spectrum.first_above = rayleigh_quotient(pencil, load, v);
  spectrum.low = goal.size * std::min(1 / (peak + pencil.crossing_time), spectrum.first_above);
  return 2 * pencil.crossing_time < peak;
}

/// The greatest Ritz value θ of A⁻¹ approaches 1/λ1 from below. So 1/θ bounds λ1 from above, and with a margin from
/// below.
double greatest_inverse(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly,
                        double accuracy, int least_steps) {
  const auto solve = [&](Vector load) {
    null_space.remove_from_load(load);
    Vector u = solve_roughly(load, {RoughGoal::Kind::energy, accuracy});
    null_space.remove_from_function(u);
    return u;
  };
  Vector start = pencil.white_noise(1);
  null_space.remove_from_function(start);
  const double inverse = lanczos(
                             pencil.comm(), [&](const Vector& v) { return pencil.mass_times(v); }, solve,
                             std::move(start), settles(least_steps, &Tridiagonal::largest))
                             .largest();
  if (!(inverse > 0)) throw_not_positive_definite("stiffness");
  return inverse;
}

void bound_by_lanczos(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly,
                      Spectrum& spectrum) {
  const int least_steps = pencil.is_diffusion && pencil.partition().size() >= least_size_for_landscape ? 6 : 12;
  const double inverse =
      greatest_inverse(pencil, null_space, solve_roughly, pencil.is_diffusion ? 3e-3 : 1e-3, least_steps);
  spectrum.first_above = 1.01 / inverse;
  spectrum.low = 0.6 / inverse;
}

}  // namespace

Spectrum upper_spectrum(const Pencil& pencil) {
  // λN ≤ max_i Σ_j |S_ij| / (mass_floor · M_ii)
  const Vector bound = pencil.cell_stiffness ? pencil.cell_stiffness->bound() : row_magnitudes(pencil.stiffness().rows);
  double gershgorin = 0;
  for (std::size_t i = 0; i < bound.size(); ++i) gershgorin = std::max(gershgorin, bound[i] / pencil.mass[i]);
  const double floor = mass_floor(pencil);
  const double high = (1 + 1e-12) * pencil.comm().max(gershgorin) / floor;
  return {1e-16 * high, 1e-16 * high, high, floor, false};
}

double last_eigenvalue_from_below(const Pencil& pencil) {
  const auto multiply = [&](const Vector& v) { return pencil.stiffness_times(v); };
  const auto solve = [&](const Vector& load) { return pencil.solve_mass(load); };
  return lanczos(pencil.comm(), multiply, solve, pencil.white_noise(1), settles(50, &Tridiagonal::largest)).largest();
}

Spectrum box_spectrum(const UniformBox& box) {
  const auto [least, greatest] = box.extreme_eigenvalues();
  if (least > greatest) return {1, 1, 1, 1};  // there is only the null vector
  const double rounding = 1e-10 * least + 1e-14 * std::max(-box.potential, 0.0);
  if (!(least > 2 * rounding)) throw_not_positive_definite("stiffness");
  if (std::isinf(greatest)) throw ComputationError("a value is too large for double precision");
  // Method/Delta may exceed λ1 by 1%, as with Lanczos' bound, so that the continuous λ1 passes.
  return {least - rounding, 1.01 * least, (1 + 1e-10) * greatest + rounding,
          box.stencil == UniformBox::Stencil::consistent ? std::pow(0.5, box.axes.size()) : 1};
}

/// The landscape is at most |u|/min |f|.
double bound_by_solution(const Pencil& pencil, const Vector& load, const Vector& u) {
  const Vector unit_load = pencil.mass_times(Vector(load.size(), 1));
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (std::size_t i = 0; i < load.size(); ++i) {
    least = std::min(least, load[i] / unit_load[i]);
    greatest = std::max(greatest, load[i] / unit_load[i]);
  }
  const double floor = std::max(pencil.comm().min(least), -pencil.comm().max(greatest));
  return floor > 0 ? 0.75 / (largest_magnitude(pencil.comm(), u) / floor + pencil.crossing_time) : 0;
}

Spectrum bound_spectrum(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly,
                        bool sharp) {
  if (pencil.partition().size() == null_space.dimension()) return {1, 1, 1, 1};  // there is nothing else
  Spectrum spectrum = upper_spectrum(pencil);
  spectrum.has_lower_end = true;
  // With a consistent mass, the discs reach up to four times too far.
  if (pencil.box) spectrum.high = std::min(spectrum.high, pencil.box->extreme_eigenvalues().second / margin);
  // In thin cells, the residual at each node becomes small only long after the error.
  const bool has_landscape = pencil.obeys_maximum_principle() && !pencil.has_layers() && null_space.dimension() == 0 &&
                             pencil.partition().size() >= least_size_for_landscape;
  if (sharp || !has_landscape ||
      !(bound_by_floor(pencil, solve_roughly, spectrum) || bound_by_landscape(pencil, solve_roughly, spectrum)))
    bound_by_lanczos(pencil, null_space, solve_roughly, spectrum);
  if (!(spectrum.low > 0)) throw_not_positive_definite("stiffness");
  return spectrum;
}

void sharpen_lower_end(const Pencil& pencil, const NullSpace& null_space, const RoughSolve& solve_roughly,
                       Spectrum& spectrum) {
  if (pencil.partition().size() == null_space.dimension()) return;
  const double inverse = greatest_inverse(pencil, null_space, solve_roughly, 1e-5, 30);
  spectrum.first_above = 1.003 / inverse;
  spectrum.low = 0.98 / inverse;
}

}  // namespace specfrac
