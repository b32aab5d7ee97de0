// Sums the errors of the known solutions with their coefficients, and forgets those that would take too much.

#include "steppers/recent_solves.h"

#include <cmath>
#include <numeric>

namespace specfrac {
namespace {

/// Later loads hold more of a rest than the one that it was left of, so it is solved for this much too well.
constexpr double foresight = 7;
constexpr double least_tolerance = 2e-15;
constexpr double loosest_tolerance = 1e-2;

}  // namespace

Vector RecentSolves::solve(Vector load, double tolerance, const Solver& solver) {
  const Communicator& comm = pencil_.comm();
  const double unit = normalize(comm, load);
  double allowed = tolerance * pencil_.load_norm_bounds(load, mass_floor_).first;
  Vector solution(load.size(), 0);
  if (!(allowed > 0 && allowed < HUGE_VAL)) return scaled(unit, solver(load, tolerance));

  if (known_.size() == most_kept) known_.clear();
  const Vector weighted = pencil_.over_mass_diagonal(load);
  Vector coefficients;
  for (const Known& own : known_)
    coefficients.push_back(std::transform_reduce(weighted.begin(), weighted.end(), own.load.begin(), 0.0));
  comm.reduce(coefficients.data(), static_cast<int>(coefficients.size()), MPI_SUM);
  const double reserve = 0.2 * allowed;
  for (std::size_t k = 0; k < known_.size(); ++k) {
    const double error = std::abs(coefficients[k]) * known_[k].error;
    if (allowed - error < reserve) {
      known_.resize(k);
      break;
    }
    allowed -= error;
    add_scaled(load, -coefficients[k], known_[k].load);
    add_scaled(solution, coefficients[k], known_[k].solution);
  }

  const double rest = pencil_.load_norm_bounds(load, mass_floor_).second;
  if (rest > allowed) {
    // A power of eight, so that few rational functions serve.
    const double wanted = std::pow(8, std::floor(std::log2(allowed / rest / (known_.empty() ? 1.25 : foresight)) / 3));
    const double own_tolerance = std::clamp(wanted, least_tolerance, loosest_tolerance);
    const double size = pencil_.diagonal_norm(load);
    Known& added = known_.emplace_back(Known{scaled(1 / size, std::move(load)), {}, own_tolerance * rest / size});
    added.solution = solver(added.load, own_tolerance);
    add_scaled(solution, size, added.solution);
  }
  return scaled(unit, std::move(solution));
}

}  // namespace specfrac
