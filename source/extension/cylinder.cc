// Assembles K_ij = ∫ y^(1−2α) φ_i' φ_j' and B_ij = ∫ y^(1−2α) φ_i φ_j along the cylinder, and diagonalises them (survey
// §4.1).

#include "extension/cylinder.h"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "extension/spline_basis.h"
#include "rational/gauss_rule.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Real = long double;
using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

/// Integrates y^power times a product of two splines over [left, right], to the precision of long double.
std::vector<GaussNode> weighted_rule(Real left, Real right, Real power) {
  std::vector<GaussNode> rule;
  if (left == 0) {
    for (const auto& node : gauss_rule(4, power, 0))
      rule.push_back({right * node.position, std::pow(right, power + 1) * node.weight});
    return rule;
  }
  static const std::vector<GaussNode> legendre = gauss_rule(14);
  while (left < right) {  // the weight is smooth enough wherever y at most doubles
    const Real end = std::min(right, 2 * left);
    for (const auto& node : legendre) {
      const Real y = left + (end - left) * node.position;
      rule.push_back({y, (end - left) * node.weight * std::pow(y, power)});
    }
    left = end;
  }
  return rule;
}

/// K and B in the summed basis φ_j = N_0 + ... + N_j. The last B-spline is left out, as U vanishes at the top.
std::pair<Matrix, Matrix> assemble(const SplineBasis& basis, const std::vector<Real>& breaks, Real power) {
  Matrix stiffness = Matrix::Zero(basis.size(), basis.size());
  Matrix mass = stiffness;
  const auto add_products = [](Matrix& matrix, int first, const std::vector<Real>& values, Real weight) {
    const int count = static_cast<int>(values.size());
    for (int i = 0; i < count; ++i)
      for (int j = 0; j < count; ++j) matrix(first + i, first + j) += weight * values[i] * values[j];
  };
  for (int element = 0; element + 1 < static_cast<int>(breaks.size()); ++element) {
    for (const auto& node : weighted_rule(breaks[element], breaks[element + 1], power)) {
      add_products(stiffness, element, basis.summed_derivatives(element, node.position), node.weight);
      add_products(mass, element, basis.values(element, node.position), node.weight);
    }
  }
  const int n = basis.size() - 1;
  for (int j = 1; j < n; ++j) mass.col(j) += mass.col(j - 1);
  for (int j = 1; j < n; ++j) mass.row(j) += mass.row(j - 1);
  return {stiffness.topLeftCorner(n, n), mass.topLeftCorner(n, n)};
}

/// Row l holds every φ_j at break point l. The row for the top is zero.
Matrix summed_values(const SplineBasis& basis, const std::vector<Real>& breaks) {
  Matrix values = Matrix::Zero(static_cast<Eigen::Index>(breaks.size()), basis.size());
  for (int level = 0; level + 1 < static_cast<int>(breaks.size()); ++level) {
    int j = level;
    for (const Real value : basis.values(level, breaks[level])) values(level, j++) = value;
  }
  for (int j = 1; j < basis.size(); ++j) values.col(j) += values.col(j - 1);
  return values.leftCols(basis.size() - 1);
}

}  // namespace

Cylinder::Cylinder(double alpha, const CylinderMesh& mesh) {
  std::vector<Real> breaks;
  for (int j = 0; j <= mesh.elements; ++j)
    breaks.push_back(mesh.height * std::pow(Real(j) / mesh.elements, Real{mesh.grading}));
  if (breaks[1] < 1e-2000L) throw ComputationError("the extension's mesh is graded too strongly; lower Method/Grading");
  levels_.assign(breaks.begin(), breaks.end());

  const SplineBasis basis(breaks, mesh.spline_degree);
  const auto [stiffness, mass] = assemble(basis, breaks, 1 - 2 * Real{alpha});
  // Scaled to a unit diagonal, K is well conditioned and fits double. Factorising B instead would lose every digit.
  const Eigen::Matrix<Real, Eigen::Dynamic, 1> scale = stiffness.diagonal().cwiseSqrt().cwiseInverse();
  const auto scaled = [&](const Matrix& matrix) -> Eigen::MatrixXd {
    return (scale.asDiagonal() * matrix * scale.asDiagonal()).cast<double>();
  };
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(scaled(mass), scaled(stiffness));
  if (solver.info() != Eigen::Success) throw ComputationError("the extension's eigenvalue problem did not converge");

  const Eigen::MatrixXd scaled_values = (summed_values(basis, breaks) * scale.asDiagonal()).cast<double>();
  const Eigen::MatrixXd shapes = scaled_values * solver.eigenvectors();
  const double d_alpha = std::pow(2.0, 1 - 2 * alpha) * std::tgamma(1 - alpha) / std::tgamma(alpha);
  const double noise = 1e-16 * solver.eigenvalues().maxCoeff();
  for (Eigen::Index i = 0; i < shapes.cols(); ++i) {
    const Eigen::VectorXd profile = d_alpha * shapes(0, i) * shapes.col(i);
    const double theta = solver.eigenvalues()[i];
    modes_.push_back({theta < noise ? 0 : theta, {profile.begin(), profile.end()}});
  }
}

PartialFractions Cylinder::trace() const {
  PartialFractions r;
  for (const Mode& mode : modes_) {
    if (mode.theta == 0)
      r.c0 += mode.profile[0];
    else
      r.add(mode.profile[0] / mode.theta, 1 / mode.theta);
  }
  return r;
}

}  // namespace specfrac
