// Preconditioned CG on up to 8 shifts at once, which stops when the weighted sum of their errors is small enough.
// docs/performance.md describes it.

#include "solvers/batched_solver.h"

#include <cmath>

#include "algebra/lanczos.h"
#include "base/text.h"
#include "multigrid/cycle.h"
#include "multigrid/kernels/processor.h"

namespace specfrac {
namespace {

/// The ratio of the largest to the smallest positive value on all ranks.
double spread(const Communicator& comm, const Vector& values) {
  double low = HUGE_VAL;
  double high = 0;
  for (const double value : values) {
    low = std::min(low, value > 0 ? value : HUGE_VAL);
    high = std::max(high, value);
  }
  return std::max(1.0, comm.max(high) / comm.min(low));
}

/// Rounding a search direction to float costs it 6e-8 √κ in the energy norm, where κ belongs to the diagonally scaled
/// S.
bool fits_single_precision(const Pencil& pencil, bool is_singular, const Vector& diagonal, double contrast) {
  const bool nearly_floats = !is_singular && sum(pencil.comm(), diagonal) > 1e10 * sum(pencil.comm(), pencil.row_sums);
  return pencil.is_diffusion && contrast <= 1e7 && !nearly_floats && spread(pencil.comm(), pencil.mass) <= 1e15;
}

/// The scalar side of one lane's CG.
struct Lane {
  double rho = 0;      ///< rᵀBr
  double squared = 0;  ///< Σ r²/m
  double gained = 0;   ///< the squared energy norm of the iterate
  double step = 0;
  double beta = 0;
  bool is_active = true;
  Tridiagonal ritz;  ///< its eigenvalues approach those of B (S + sM)

  /// CG's step length a = rᵀBr/pᵀAp. Its Lanczos matrix gains the diagonal 1/a + β/a' and the squared coupling β/a'²,
  /// where a' is the step before.
  void take_step(double energy) {
    const double previous = step;
    step = rho / energy;
    gained += step * rho;
    ritz.append(1 / step + (previous > 0 ? beta / previous : 0), previous > 0 ? beta / (previous * previous) : 0);
  }
};

template <typename Real>
class Batched : public BatchedSolver {
 public:
  Batched(const Pencil& pencil, bool is_singular, SolverSettings settings, double contrast)
      : pencil_(pencil),
        settings_(std::move(settings)),
        contrast_(contrast),
        cycle_(pencil, is_singular, kernels_for(settings_.instructions)) {}

  int add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                    Vector& u) override {
    // The large shifts go first. They converge quickly, and leave what they do not use of the tolerance to the rest.
    int iterations = 0;
    for (int batch = (static_cast<int>(terms.size()) + most_lanes - 1) / most_lanes - 1; batch >= 0; --batch) {
      const auto first = terms.begin() + std::ptrdiff_t{batch} * most_lanes;
      const Terms own(first, first + std::min<std::ptrdiff_t>(most_lanes, terms.end() - first));
      const double share = tolerance / (batch + 1);
      // With λ = λ1 + s: ‖e‖_M ≤ ‖r‖_(M⁻¹)/λ, and ‖e‖_M ≤ ‖e‖_A/√λ.
      const auto error_of = [&](int l, const Lane& lane) {
        const double lowest = spectrum.low + own[l].shift;
        const double by_residual = std::sqrt(lane.squared / spectrum.mass_floor) / lowest;
        return std::abs(own[l].coefficient) * std::min(by_residual, std::sqrt(squared_energy_error(lane) / lowest));
      };
      const auto [count, error] = iterate(own, load, error_of, share, u);
      tolerance -= error;
      iterations = std::max(iterations, count);
    }
    return iterations;
  }

  Vector solve_roughly(const Vector& load, double reduction) override {
    Vector u(load.size(), 0);
    double reference = 0;
    const auto error_of = [&](int, const Lane& lane) {
      if (lane.ritz.size() == 0) reference = lane.squared;
      const double by_residual = lane.squared / reference;
      return std::sqrt(pencil_.is_diffusion ? std::min(1e6 * by_residual, squared_energy_error(lane) / lane.gained)
                                            : by_residual);
    };
    iterate({{1, 0}}, load, error_of, reduction, u);
    return u;
  }

 private:
  /// Loads are scaled to this maximum, in the middle of the range that their squares have in float.
  static constexpr double load_size = 1e3;

  /// ‖e‖²_A ≤ rᵀBr/μ for the least eigenvalue μ of BA. The Ritz value stands in for μ with a margin, and with another
  /// for the isolated small eigenvalues that a contrast in the coefficients can hide from CG.
  double squared_energy_error(const Lane& lane) const {
    if (!pencil_.is_diffusion || lane.ritz.size() < 2) return HUGE_VAL;
    return lane.rho * std::max(2.0, contrast_ / 4) / lane.ritz.smallest();
  }

  /// CG on all lanes until the sum of their errors meets the goal. Returns the iterations and that sum.
  template <typename ErrorOf>
  std::pair<int, double> iterate(const Terms& terms, const Vector& load, const ErrorOf& error_of, double goal,
                                 Vector& u) {
    const double unit = largest_magnitude(pencil_.comm(), load) / load_size;
    if (unit == 0) return {0, 0};

    const int count = static_cast<int>(terms.size());
    PerLane<double> shifts{};
    PerLane<double> weights{};
    shifts.fill(terms.back().shift);
    for (int l = 0; l < count; ++l) {
      shifts[l] = terms[l].shift;
      weights[l] = terms[l].coefficient * unit;
    }
    const FlushSubnormals flush;
    cycle_.start(count <= 4 ? 4 : 8, shifts);
    std::vector<Lane> lanes(count);
    Vector errors(count);
    auto residual = cycle_.descend(load, 1 / unit);
    for (int iteration = 0;; ++iteration) {
      PerLane<double> betas{};
      for (int l = 0; l < count; ++l) {
        Lane& lane = lanes[l];
        if (!lane.is_active) continue;
        const double rho = residual.rho[l] * unit * unit;
        if (rho < 0 && !pencil_.is_diffusion) throw_not_positive_definite("stiffness");
        betas[l] = lane.beta = iteration == 0 ? 0 : rho / lane.rho;
        lane.rho = rho;
        lane.squared = residual.squared[l] * unit * unit;
        errors[l] = lane.squared == 0 ? 0 : error_of(l, lane);
        lane.is_active = !(errors[l] <= 1e-3 * goal);  // going on would only risk underflow
        if (!lane.is_active) betas[l] = 0;
      }
      const double error = std::accumulate(errors.begin(), errors.end(), 0.0);
      if (error <= goal) return {iteration, error};
      if (iteration >= settings_.most_iterations || std::isnan(error)) fail(terms[0].shift, iteration, error / goal);
      if (settings_.progress)
        settings_.progress(cat(count, " shifts from ", scientific(terms[0].shift, 1), ": iteration ", iteration,
                               ", error ", scientific(error / goal, 1), " times its goal"));

      const PerLane<double> energies = cycle_.ascend(iteration == 0 ? nullptr : &betas);
      PerLane<double> steps{};
      for (int l = 0; l < count; ++l) {
        if (!lanes[l].is_active) continue;
        if (!(energies[l] > 0 && lanes[l].rho > 0)) fail(terms[l].shift, iteration, error / goal);
        lanes[l].take_step(energies[l] * unit * unit);
        steps[l] = lanes[l].step;
      }
      residual = cycle_.descend(steps, weights, u);
    }
  }

  [[noreturn]] void fail(double shift, int iterations, double excess) const {
    if (!pencil_.is_diffusion && iterations < settings_.most_iterations) throw_not_positive_definite("stiffness");
    throw_not_converged(shift, iterations, excess);
  }

  const Pencil& pencil_;
  SolverSettings settings_;
  double contrast_;
  MultigridCycle<Real> cycle_;
};

}  // namespace

std::unique_ptr<BatchedSolver> make_batched_solver(const Pencil& pencil, bool is_singular,
                                                   const SolverSettings& settings) {
  const Vector diagonal = pencil.stiffness.diagonal();
  const double contrast = spread(pencil.comm(), diagonal);
  if (settings.precision == Precision::automatic ? fits_single_precision(pencil, is_singular, diagonal, contrast)
                                                 : settings.precision == Precision::single)
    return std::make_unique<Batched<float>>(pencil, is_singular, settings, contrast);
  return std::make_unique<Batched<double>>(pencil, is_singular, settings, contrast);
}

const SolverKind batched_solver{
    "batched", "shares one multigrid hierarchy among all shifts.",
    [](const Pencil& pencil, bool is_singular, const SolverSettings& settings) -> std::unique_ptr<ShiftedSolver> {
      return make_batched_solver(pencil, is_singular, settings);
    },
    /*takes_shortened_sums=*/true, /*stops_on_residual=*/false};

}  // namespace specfrac
