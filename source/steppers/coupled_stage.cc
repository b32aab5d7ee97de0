// Iterates on the values r of the kinetics. Diffusion gives U(r), and Newton's method at each node damps the residual
// R(U) − r. That converges however stiff either part is, and Anderson's method speeds it up where both are.

#include "steppers/coupled_stage.h"

#include <Eigen/QR>

namespace specfrac {
namespace {

using PerSpecies = std::vector<Vector>;

constexpr int most_iterations = 100;

void add_each(PerSpecies& y, double factor, const PerSpecies& x) {
  for (std::size_t s = 0; s < y.size(); ++s) add_scaled(y[s], factor, x[s]);
}

Vector sigmas_of(const CoupledStage& stage) {
  Vector sigmas;
  for (const CoupledStage::Part& part : stage.parts) sigmas.push_back(part.sigma);
  return sigmas;
}

/// Anderson's acceleration of the iteration r += c(r).
class Acceleration {
 public:
  Acceleration(const Communicator& comm, Vector scales) : comm_(comm), scales_(std::move(scales)) {}

  /// The change of r to make for this c.
  PerSpecies change_for(const PerSpecies& correction) {
    constexpr std::size_t depth = 8;
    if (!last_correction_.empty()) {
      if (secants_.size() == depth) secants_.pop_front();
      Secant& secant = secants_.emplace_back(Secant{correction, last_change_});
      add_each(secant.of_correction, -1, last_correction_);
      add_each(secant.of_image, 1, secant.of_correction);
    }
    const auto n = static_cast<Eigen::Index>(secants_.size());
    Eigen::MatrixXd products = Eigen::MatrixXd::Zero(n, n + 1);
    for (Eigen::Index i = 0; i < n; ++i)
      for (Eigen::Index j = i; j <= n; ++j)
        products(i, j) = own_product(secants_[i].of_correction, j < n ? secants_[j].of_correction : correction);
    last_correction_ = last_change_ = correction;
    if (n == 0) return last_change_;

    comm_.reduce(products.data(), static_cast<int>(products.size()), MPI_SUM);
    const Eigen::VectorXd units = products.diagonal().cwiseMax(1e-280).cwiseSqrt().cwiseInverse();
    const Eigen::MatrixXd gram = products.leftCols(n).selfadjointView<Eigen::Upper>();
    Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(n, n);
    factors.compute(units.asDiagonal() * gram * units.asDiagonal() + 1e-10 * Eigen::MatrixXd::Identity(n, n));
    const Eigen::VectorXd weights = factors.solve(Eigen::VectorXd(units.cwiseProduct(products.col(n))));
    for (Eigen::Index i = 0; i < n; ++i) add_each(last_change_, -units[i] * weights[i], secants_[i].of_image);
    return last_change_;
  }

 private:
  struct Secant {
    PerSpecies of_correction;
    PerSpecies of_image;  ///< r + c
  };

  double own_product(const PerSpecies& a, const PerSpecies& b) const {
    double total = 0;
    for (std::size_t s = 0; s < a.size(); ++s)
      total += std::transform_reduce(a[s].begin(), a[s].end(), b[s].begin(), 0.0) / scales_[s] / scales_[s];
    return total;
  }

  const Communicator& comm_;
  Vector scales_;
  std::deque<Secant> secants_;
  PerSpecies last_correction_;
  PerSpecies last_change_;
};

class StageIteration {
 public:
  StageIteration(const CoupledStage& stage, std::deque<Diffusion>& diffusions, const ReactionRates& rates,
                 PerSpecies& guess, PerSpecies& values)
      : stage_(stage),
        diffusions_(diffusions),
        comm_(diffusions[0].system().pencil().comm()),
        rates_(rates),
        guess_(guess),
        values_(values) {}

  std::optional<std::size_t> run() {
    const std::size_t n = values_.size();
    std::optional<Acceleration> acceleration;
    for (int iteration = 0;; ++iteration) {
      const Vector sizes = rates_.sizes_of(values_);
      const PerSpecies rates = rates_(values_, stage_.t);
      PerSpecies residuals(n);
      PerSpecies corrections(n);
      for (std::size_t s = 0; s < n; ++s) {
        residuals[s] = unknowns(s).pick(rates[s]);
        add_scaled(residuals[s], -1, guess_[s]);
        corrections[s] = unknowns(s).place(residuals[s]);
      }
      rates_.damp(corrections, values_, rates, sizes, sigmas_of(stage_), stage_.t);

      Vector scales(n);
      Vector errors(n);
      for (std::size_t s = 0; s < n; ++s) {
        corrections[s] = unknowns(s).pick(corrections[s]);
        scales[s] = (stage_.parts[s].sigma + diffusions_[s].least_decay()) * sizes[s];
        errors[s] = sizes[s] > 1e100 ? HUGE_VAL : largest_magnitude(comm_, corrections[s]) / scales[s];
      }
      const std::size_t worst = std::max_element(errors.begin(), errors.end()) - errors.begin();
      if (errors[worst] <= stage_.kinetics_tolerance) {
        finish_with(corrections);
        return std::nullopt;
      }
      if (errors[worst] > 1e50 || iteration == most_iterations) return worst;
      for (std::size_t s = 0; s < n && iteration > 0; ++s)
        if (runs_away(s, residuals[s], sizes)) return s;

      if (!acceleration) acceleration.emplace(comm_, scales);
      move_by(acceleration->change_for(corrections), scales);
      last_residuals_ = std::move(residuals);
    }
  }

 private:
  const Unknowns& unknowns(std::size_t s) const { return diffusions_[s].system().unknowns(); }

  /// If the residual has risen along the last change of U, σ + B − ∂R/∂u is not positive. Coupled species can feign
  /// that, so the eigenvalues at a node must agree.
  bool runs_away(std::size_t s, Vector residual, const Vector& sizes) const {
    add_scaled(residual, -1, last_residuals_[s]);
    if (!(dot(comm_, diffusions_[s].system().pencil().mass_times(residual), last_moves_[s]) > 0)) return false;
    const Vector moved = unknowns(s).place(last_moves_[s]);
    return rates_.stiffness_near(moved, Vector(moved.size(), 0), values_, sizes, stage_.t).growth >
           stage_.parts[s].sigma;
  }

  /// The last correction is too small to be worth a solve. But it would add up over the steps, and it restores the sums
  /// that the kinetics keep.
  void finish_with(const PerSpecies& corrections) {
    for (std::size_t s = 0; s < corrections.size(); ++s) {
      add_scaled(values_[s], 1 / (stage_.parts[s].sigma + diffusions_[s].least_decay()),
                 unknowns(s).to_nodes(corrections[s]));
      add_scaled(guess_[s], 1, corrections[s]);
    }
  }

  /// A small change needs fewer digits. Its tolerance is a power of 1000, so that few rational functions serve.
  void move_by(const PerSpecies& changes, const Vector& scales) {
    last_moves_.resize(changes.size());
    for (std::size_t s = 0; s < changes.size(); ++s) {
      Diffusion& diffusion = diffusions_[s];
      const double size = largest_magnitude(comm_, changes[s]) / scales[s];
      const double needed = std::max(stage_.tolerance, 0.1 * stage_.kinetics_tolerance) / std::max(size, 1e-100);
      const double tolerance = std::pow(1e3, std::clamp(std::floor(std::log10(needed) / 3), -5.0, -1.0));
      const Species& species = diffusion.species();
      last_moves_[s] = diffusion.invert(species.alpha, stage_.parts[s].sigma + species.reaction,
                                        diffusion.system().pencil().mass_times(changes[s]), tolerance);
      add_scaled(values_[s], 1, unknowns(s).to_nodes(last_moves_[s]));
      add_scaled(guess_[s], 1, changes[s]);
    }
  }

  const CoupledStage& stage_;
  std::deque<Diffusion>& diffusions_;
  const Communicator& comm_;
  const ReactionRates& rates_;
  PerSpecies& guess_;  ///< r at the unknowns
  PerSpecies& values_;
  PerSpecies last_residuals_;
  PerSpecies last_moves_;  ///< of U at the unknowns
};

}  // namespace

PerSpecies diffuse(const CoupledStage& stage, std::deque<Diffusion>& diffusions, const PerSpecies& kinetics) {
  PerSpecies values;
  for (std::size_t s = 0; s < diffusions.size(); ++s) {
    const CoupledStage::Part& part = stage.parts[s];
    Vector load = part.load;
    if (!kinetics.empty()) add_scaled(load, 1, diffusions[s].system().pencil().mass_times(kinetics[s]));
    values.push_back(diffusions[s].shifted_solve(part.sigma, std::move(load), part.lifting, stage.tolerance));
    if (!part.offset.empty()) add_scaled(values[s], 1, part.offset);
  }
  return values;
}

std::optional<std::size_t> solve_stage(const CoupledStage& stage, std::deque<Diffusion>& diffusions,
                                       const ReactionRates& rates, PerSpecies& values, PerSpecies& kinetics) {
  // Where stiff kinetics balance the rest, their present rates keep U in place. Far from that, they would throw it far
  // off, and damped ones do better.
  const Communicator& comm = diffusions[0].system().pencil().comm();
  const PerSpecies start = values;
  const PerSpecies present = rates(start, stage.t);
  const Vector sizes = rates.sizes_of(start);
  PerSpecies best;
  double least_move = HUGE_VAL;
  for (const bool is_damped : {false, true}) {
    PerSpecies guess = present;
    if (is_damped) rates.damp(guess, start, present, sizes, sigmas_of(stage), stage.t);
    for (std::size_t s = 0; s < guess.size(); ++s) {
      guess[s] = is_damped || kinetics.empty() ? diffusions[s].system().unknowns().pick(guess[s]) : kinetics[s];
      if (largest_magnitude(comm, guess[s]) > 1e100) return s;
    }
    PerSpecies reached = diffuse(stage, diffusions, guess);
    double move = 0;
    for (std::size_t s = 0; s < guess.size(); ++s) {
      Vector change = reached[s];
      add_scaled(change, -1, start[s]);
      move = std::max(move, largest_magnitude(comm, change) / sizes[s]);
    }
    if (best.empty() || move < least_move)
      std::tie(best, values, least_move) = std::tuple(std::move(guess), std::move(reached), move);
    if (move < 0.1) break;
  }
  kinetics = std::move(best);
  return StageIteration(stage, diffusions, rates, kinetics, values).run();
}

}  // namespace specfrac
