// Finds the extrema of the error, and levels them by Newton's method on the interpolation nodes.

#include "rational/equioscillation.h"

#include <Eigen/LU>
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

namespace specfrac {

using Real = Equioscillation::Real;

Equioscillation::Equioscillation(Function g, Real q, double length, double centre, double spacing)
    : g_(std::move(g)), q_(q), length_(length) {
  const double low = std::max(0.0, std::min(centre, length) - 1.5 * spacing);
  const double high = std::min(length, low + 3 * spacing);
  for (const double share : {0.1, 0.45, 0.9}) first_nodes_.push_back(low + share * (high - low));
}

double Equioscillation::gap(const std::vector<double>& nodes, std::size_t i) const {
  return (i < nodes.size() ? nodes[i] : length_) - (i > 0 ? nodes[i - 1] : 0);
}

Real Equioscillation::error_at(const ContinuedFraction& fraction, Real log_z) const {
  const Real z = std::exp(log_z);
  const Real exact = g_(z, log_z);
  const Real approximate = fraction(z);
  return (approximate - exact) / ((exact + q_) * (approximate + q_));  // free of cancellation against q
}

std::optional<Equioscillation::Iterate> Equioscillation::examine(const std::vector<double>& nodes) const {
  std::vector<Real> x;
  std::vector<Real> values;
  for (const Real y : nodes) {
    x.push_back(std::exp(y));
    values.push_back(g_(x.back(), y));
  }
  auto fraction = ContinuedFraction::interpolate(std::move(x), std::move(values));
  if (!fraction) return std::nullopt;

  Iterate iterate{nodes, std::move(*fraction), {0}, {}, HUGE_VALL, 0, 0};
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const auto position = [&](Real t) { return nodes[i - 1] + t * gap(nodes, i); };
    std::uintmax_t budget = 30;
    const auto peak = boost::math::tools::brent_find_minima(
        [&](Real t) { return -std::abs(error_at(iterate.fraction, position(t))); }, Real{0.02}, Real{0.8}, 14, budget);
    iterate.peaks.push_back(static_cast<double>(position(peak.first)));
  }
  iterate.peaks.push_back(length_);
  for (const double peak : iterate.peaks) {
    const Real error = std::abs(error_at(iterate.fraction, peak));
    if (!(error > 0)) return std::nullopt;
    iterate.smallest = std::min(iterate.smallest, error);
    iterate.largest = std::max(iterate.largest, error);
    iterate.log_errors.push_back(static_cast<double>(std::log(error)));
  }
  const Eigen::Map<Eigen::ArrayXd> logs(iterate.log_errors.data(), static_cast<Eigen::Index>(nodes.size()) + 1);
  iterate.unevenness = std::sqrt((logs - logs.mean()).square().mean());
  return iterate;
}

std::vector<double> Equioscillation::newton_step(const Iterate& iterate) const {
  // With h = e Q²/Π(z − x_j):  ∂ ln|e(t_i)| / ∂ ln x_j = −x_j h(x_j) / (h(t_i) (t_i − x_j)).
  const auto h = [&](Real y) {
    return std::abs(error_at(iterate.fraction, y) * iterate.fraction.pole_weight(std::exp(y), q_));
  };
  const int n = static_cast<int>(iterate.nodes.size());
  std::vector<Real> t;
  std::vector<Real> h_at_peaks;
  for (const Real peak : iterate.peaks) {
    t.push_back(std::exp(peak));
    h_at_peaks.push_back(h(peak));
  }
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Constant(n + 1, n + 1, -1);  // the last unknown is the common level
  for (int j = 0; j < n; ++j) {
    const Real y = iterate.nodes[j];
    const Real offset = 0.1 * std::min({gap(iterate.nodes, j), gap(iterate.nodes, j + 1), 1.0});
    const Real h_at_node = std::sqrt(h(y - offset)) * std::sqrt(h(y + offset));  // h itself is 0/0 there
    const Real x = std::exp(y);
    for (int i = 0; i <= n; ++i) jacobian(i, j) = static_cast<double>(h_at_node / h_at_peaks[i] * (x / (x - t[i])));
  }
  const Eigen::VectorXd step =
      jacobian.partialPivLu().solve(-Eigen::Map<const Eigen::VectorXd>(iterate.log_errors.data(), n + 1));
  return {step.data(), step.data() + n};
}

void Equioscillation::level(Iterate& iterate, double unevenness) const {
  for (int count = 0; count < 100 && iterate.unevenness > unevenness; ++count) {
    const std::vector<double> step = newton_step(iterate);
    if (!std::all_of(step.begin(), step.end(), [](double s) { return std::isfinite(s); })) return;
    double damping = 1;  // no gap may lose more than 70% of its width
    for (std::size_t i = 0; i <= step.size(); ++i) {
      const double shrinkage = (i > 0 ? step[i - 1] : 0) - (i < step.size() ? step[i] : 0);
      if (shrinkage > 0) damping = std::min(damping, 0.7 * gap(iterate.nodes, i) / shrinkage);
    }
    std::optional<Iterate> trial;
    for (int attempt = 0; attempt < 6 && !(trial && trial->unevenness < iterate.unevenness); ++attempt, damping /= 3) {
      std::vector<double> nodes = iterate.nodes;
      for (std::size_t j = 0; j < nodes.size(); ++j) nodes[j] += damping * step[j];
      trial = examine(nodes);
    }
    if (!trial || trial->unevenness >= iterate.unevenness) return;  // rounding noise
    iterate = std::move(*trial);
  }
}

std::vector<double> Equioscillation::next_nodes() const {
  if (!current_) return first_nodes_;
  // Two more nodes with the same distribution. The ends, where gaps change fastest, keep their pattern.
  const std::vector<double>& old = current_->nodes;
  const int n = static_cast<int>(old.size());
  std::vector<double> nodes;
  for (int j = 0; j < n + 2; ++j) {
    const double position = j * (n - 1.0) / (n + 1);
    const int left = std::min(static_cast<int>(position), n - 2);
    nodes.push_back(old[left] + (position - left) * (old[left + 1] - old[left]));
  }
  nodes.front() -= std::min(nodes.front(), nodes[1] - nodes[0]) / n;
  nodes.back() += std::min(length_ - nodes.back(), nodes[n + 1] - nodes[n]) / n;
  return nodes;
}

bool Equioscillation::raise_degree() {
  std::optional<Iterate> next = examine(next_nodes());
  if (!next) return false;
  level(*next, 0.05);
  if (current_ && next->largest >= current_->largest) return false;
  current_ = std::move(next);
  return true;
}

void Equioscillation::polish() { level(*current_, 2e-8); }

}  // namespace specfrac
