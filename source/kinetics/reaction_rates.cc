// Evaluates the kinetics in bulk, and takes what the schemes need from their Jacobian.

#include "kinetics/reaction_rates.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "kinetics/slopes.h"

namespace specfrac {
namespace {

auto steps_to(double side, const Vector& sizes) {
  return
      [side, &sizes](std::size_t s, double value) { return side * 1e-7 * std::max(std::abs(value), 0.01 * sizes[s]); };
}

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
  std::vector<Vector> rates;
  for (std::size_t s = 0; s < values.size(); ++s) {
    Vector& own = rates.emplace_back(systems_[s]->species().kinetics.with_variables(
        space_.nodes().points, space_.nodes().halo.n_owned(), t, values));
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
    const auto rates_of = [&](const std::vector<Vector>& u) {
      std::vector<Vector> rates;
      for (const System* system : systems_)
        rates.push_back(system->species().kinetics.with_variables({space_.nodes().points[node]},
                                                                  system->unknowns().is_fixed(node) ? 0 : 1, t, u));
      return rates;
    };
    std::vector<Vector> u(n);
    for (Eigen::Index j = 0; j < n; ++j) u[j] = {values[j][node]};
    // The milder of both sides counts, so that a jump of R is no stiffness.
    Eigen::MatrixXd jacobian = Eigen::MatrixXd::Constant(n, n, HUGE_VAL);
    for (const double side : {-1, 1}) {
      const auto slopes = slopes_of(rates_of, u, rates_of(u), steps_to(side, sizes));
      for (Eigen::Index j = 0; j < n; ++j)
        for (Eigen::Index i = 0; i < n; ++i)
          if (const double own = slopes[j][i][0] * (sizes[j] / sizes[i]); std::abs(own) < std::abs(jacobian(i, j)))
            jacobian(i, j) = own;
    }
    jacobian = jacobian.array().isFinite().select(jacobian, 0);
    const Eigen::VectorXcd eigenvalues = Eigen::EigenSolver<Eigen::MatrixXd>(jacobian, false).eigenvalues();
    extremes = {eigenvalues.cwiseAbs().maxCoeff(), std::max(eigenvalues.real().maxCoeff(), 0.0)};
  }
  space_.comm().reduce(extremes.data(), 2, MPI_MAX);
  return {extremes[0], extremes[1]};
}

/// The entries √|J_ij J_ji| bound those of two species whatever their units, and Gershgorin's sums those of any number.
double ReactionRates::greatest_slope(const std::vector<Vector>& values, const std::vector<Vector>& rates,
                                     double t) const {
  const Vector sizes = sizes_of(values);
  const auto slopes =
      slopes_of([&](const auto& moved) { return (*this)(moved, t); }, values, rates, steps_to(1, sizes));
  Vector sums;
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int node = 0; node < space_.nodes().halo.n_owned(); ++node) {
      double& sum = sums.emplace_back(0);
      for (std::size_t j = 0; j < values.size(); ++j)
        sum += values.size() == 2 ? std::sqrt(std::abs(slopes[j][i][node] * slopes[i][j][node]))
                                  : std::abs(slopes[j][i][node]) * (sizes[j] / sizes[i]);
    }
  }
  return largest_magnitude(space_.comm(), sums);
}

void ReactionRates::damp(std::vector<Vector>& residuals, const std::vector<Vector>& values,
                         const std::vector<Vector>& rates, const Vector& sizes, const Vector& sigmas, double t) const {
  const auto n = static_cast<Eigen::Index>(values.size());
  const auto slopes =
      slopes_of([&](const auto& moved) { return (*this)(moved, t); }, values, rates, steps_to(1, sizes));
  Ranges(space_.nodes().halo.n_owned(), grain_of_rows).share([&](int /*part*/, long first, long end) {
    Eigen::MatrixXd matrix(n, n);
    Eigen::VectorXd residual(n);
    Eigen::VectorXd damped(n);
    Eigen::PartialPivLU<Eigen::MatrixXd> factors(n);
    for (long node = first; node < end; ++node) {
      for (Eigen::Index j = 0; j < n; ++j) {
        residual[j] = residuals[j][node];
        for (Eigen::Index i = 0; i < n; ++i)
          matrix(i, j) = std::isfinite(slopes[j][i][node]) ? -slopes[j][i][node] / sigmas[j] : 0;
      }
      matrix.diagonal().array() += 1 - std::min(matrix.diagonal().minCoeff(), 0.0);
      if (n == 1) {
        residuals[0][node] /= matrix(0, 0);
        continue;
      }
      damped = factors.compute(matrix).solve(residual);
      for (Eigen::Index j = 0; j < n; ++j) residuals[j][node] = damped[j];
    }
  });
}

}  // namespace specfrac
