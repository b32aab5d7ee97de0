// Evaluates the kinetics in bulk, and their Jacobian by differences.

#include "kinetics/reaction_rates.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace specfrac {
namespace {

double difference_step(double value, double size) { return 1e-7 * std::max(std::abs(value), 0.01 * size); }

}  // namespace

ReactionRates::ReactionRates(std::vector<const System*> systems)
    : space_(systems[0]->space()), systems_(std::move(systems)) {
  for (const System* system : systems_) {
    std::vector<int>& held = held_nodes_.emplace_back();
    for (int node = 0; node < space_.nodes().halo.n_owned(); ++node)
      if (system->unknowns().is_fixed(node)) held.push_back(node);
  }
}

std::vector<Vector> ReactionRates::operator()(const std::vector<Vector>& values, double t) const {
  std::vector<const double*> columns(values.size());
  std::transform(values.begin(), values.end(), columns.begin(), [](const Vector& u) { return u.data(); });
  std::vector<Vector> rates;
  for (std::size_t s = 0; s < values.size(); ++s) {
    Vector& own = rates.emplace_back(space_.n_nodes());
    systems_[s]->species().kinetics.with_variables(space_.nodes().points.data(), space_.nodes().halo.n_owned(),
                                                   {t, nullptr}, columns.data(), own.data());
    for (const int node : held_nodes_[s]) own[node] = 0;
  }
  return rates;
}

Vector ReactionRates::sizes_of(const std::vector<Vector>& values) const {
  Vector sizes(values.size());
  std::transform(values.begin(), values.end(), sizes.begin(),
                 [&](const Vector& u) { return largest_magnitude(space_.comm(), u); });
  const double greatest = *std::max_element(sizes.begin(), sizes.end());
  for (double& size : sizes)
    if (size < 1e-100) size = greatest < 1e-100 ? 1 : greatest;
  return sizes;
}

ReactionRates::Stiffness ReactionRates::stiffness_near(const Vector& a, const Vector& b,
                                                       const std::vector<Vector>& values, const Vector& sizes,
                                                       double t) const {
  int node = -1;
  double greatest = 0;
  for (int i = 0; i < space_.nodes().halo.n_owned(); ++i) {
    if (!(std::abs(a[i] - b[i]) > greatest)) continue;
    greatest = std::abs(a[i] - b[i]);
    node = i;
  }
  std::array<double, 2> extremes{};
  if (node >= 0) {
    const auto n = static_cast<Eigen::Index>(values.size());
    Vector u(n);
    for (Eigen::Index j = 0; j < n; ++j) u[j] = values[j][node];
    Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(n, n);
    for (Eigen::Index i = 0; i < n; ++i) {
      if (systems_[i]->unknowns().is_fixed(node)) continue;
      const auto rate = [&] {
        return systems_[i]->species().kinetics.with_variables(space_.nodes().points[node], t, u.data());
      };
      const double centre = rate();
      for (Eigen::Index j = 0; j < n; ++j) {
        // The milder of both sides counts, so that a jump of R is no stiffness.
        double slope = HUGE_VAL;
        for (const double side : {-1, 1}) {
          const double step = side * difference_step(values[j][node], sizes[j]);
          u[j] = values[j][node] + step;
          if (const double own = (rate() - centre) / step; std::abs(own) < std::abs(slope)) slope = own;
        }
        u[j] = values[j][node];
        jacobian(i, j) = std::isfinite(slope) ? slope * (sizes[j] / sizes[i]) : 0;
      }
    }
    const Eigen::VectorXcd eigenvalues = Eigen::EigenSolver<Eigen::MatrixXd>(jacobian, false).eigenvalues();
    extremes = {eigenvalues.cwiseAbs().maxCoeff(), std::max(eigenvalues.real().maxCoeff(), 0.0)};
  }
  space_.comm().reduce(extremes.data(), 2, MPI_MAX);
  return {extremes[0], extremes[1]};
}

void ReactionRates::damp(std::vector<Vector>& residuals, const std::vector<Vector>& values,
                         const std::vector<Vector>& rates, const Vector& sizes, const Vector& sigmas, double t) const {
  const auto n = static_cast<Eigen::Index>(values.size());
  std::vector<std::vector<Vector>> moved_rates;
  std::vector<Vector> moved = values;
  for (Eigen::Index j = 0; j < n; ++j) {
    for (double& value : moved[j]) value += difference_step(value, sizes[j]);
    moved_rates.push_back((*this)(moved, t));
    moved[j] = values[j];
  }
  Eigen::MatrixXd matrix(n, n);
  Eigen::VectorXd residual(n);
  Eigen::VectorXd damped(n);
  Eigen::PartialPivLU<Eigen::MatrixXd> factors(n);
  for (int node = 0; node < space_.nodes().halo.n_owned(); ++node) {
    for (Eigen::Index j = 0; j < n; ++j) {
      residual[j] = residuals[j][node];
      const double scale = -1 / (sigmas[j] * difference_step(values[j][node], sizes[j]));
      for (Eigen::Index i = 0; i < n; ++i) {
        const double entry = scale * (moved_rates[j][i][node] - rates[i][node]);
        matrix(i, j) = std::isfinite(entry) ? entry : 0;
      }
    }
    matrix.diagonal().array() += 1 - std::min(matrix.diagonal().minCoeff(), 0.0);
    if (n == 1) {
      residuals[0][node] /= matrix(0, 0);
      continue;
    }
    damped = factors.compute(matrix).solve(residual);
    for (Eigen::Index j = 0; j < n; ++j) residuals[j][node] = damped[j];
  }
}

}  // namespace specfrac
