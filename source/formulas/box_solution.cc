// Exact solutions on the unit box, from the heat semigroup: A^-α f = ∫ t^(α−1) exp(−tA) f dt / Γ(α).

#include "formulas/box_solution.h"

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <numeric>
#include <vector>

namespace specfrac {
namespace {

// u = ∫ t^α Π G(x_d, t) d(ln t) / Γ(α), by the trapezoid rule, whose error is about exp(−π²/spacing).
constexpr double spacing = 0.4;
constexpr double first_log_time = -64;
constexpr int n_times = 168;
using OverTime = std::array<double, n_times>;

/// G: the heat flow on (0,1) from the value 1, by images for short times and by its sine series for long ones.
double heat_flow(double x, double t) {
  double sum = 0;
  if (t > 0.02) {
    for (int k = 1; k < 16; k += 2) sum += 4 / (M_PI * k) * std::sin(k * M_PI * x) * std::exp(-k * k * M_PI * M_PI * t);
    return sum;
  }
  const double width = 2 * std::sqrt(t);
  for (int k = 2; k >= 1; --k) sum = std::erfc((k - x) / width) - std::erfc((k + x) / width) - sum;
  return std::erf(x / width) - sum;
}

/// G at all times, as polynomials in x on a short interval. The intervals shrink towards x = 0 as G steepens.
class Panel {
 public:
  static constexpr int per_octave = 8;

  Panel(double low, double high) : middle_((low + high) / 2), half_width_((high - low) / 2) {
    for (int i = 0; i < n_nodes; ++i) nodes_[i] = std::cos(M_PI * (i + 0.5) / n_nodes);
    for (int j = 0; j < n_times; ++j) {
      const double t = std::exp(first_log_time + j * spacing);
      if (144 * t < low * low) first_time_ = j + 1;  // erf(6) is 1
      for (int i = 0; i < n_nodes; ++i)
        differences_[i][j] = j < first_time_ ? 1 : heat_flow(middle_ + half_width_ * nodes_[i], t);
      for (int order = 1; order < n_nodes; ++order)
        for (int i = n_nodes - 1; i >= order; --i)
          differences_[i][j] = (differences_[i][j] - differences_[i - 1][j]) / (nodes_[i] - nodes_[i - order]);
    }
  }

  static const Panel& around(double x) {
    static thread_local std::vector<std::unique_ptr<Panel>> panels;
    int exponent = 0;
    const int part = static_cast<int>((2 * std::frexp(x, &exponent) - 1) * per_octave);
    const std::size_t index = -exponent * per_octave + part;
    if (index >= panels.size()) panels.resize(index + 1);
    const auto end = [&](int k) { return std::ldexp(1 + static_cast<double>(k) / per_octave, exponent - 1); };
    if (!panels[index]) panels[index] = std::make_unique<Panel>(end(part), end(part + 1));
    return *panels[index];
  }

  /// Before this, G is 1.
  int first_time() const { return first_time_; }

  /// By Newton's form of the polynomials.
  void multiply(double x, OverTime& terms) const {
    std::array<double, n_nodes> factors{};
    for (int i = 0; i < n_nodes; ++i) factors[i] = (x - middle_) / half_width_ - nodes_[i];
    for (int j = first_time_; j < n_times; ++j) {
      double value = differences_[n_nodes - 1][j];
      for (int i = n_nodes - 2; i >= 0; --i) value = value * factors[i] + differences_[i][j];
      terms[j] *= value;
    }
  }

 private:
  static constexpr int n_nodes = 9;

  double middle_;
  double half_width_;
  int first_time_ = 0;
  std::array<double, n_nodes> nodes_{};
  std::array<OverTime, n_nodes> differences_{};
};

/// The weight of each time, and the sum of those before it.
struct Weights {
  OverTime own;
  OverTime before;
};

const Weights& weights(double alpha) {
  static thread_local std::map<double, Weights> known;  // a formula may have several exponents
  if (known.size() > 100) known.clear();
  const auto [entry, is_new] = known.try_emplace(alpha);
  auto& [own, before] = entry->second;
  for (int j = 0; is_new && j < n_times; ++j) {
    own[j] = spacing * std::exp(alpha * (first_log_time + j * spacing)) / std::tgamma(alpha);
    if (j == 0) own[0] /= -std::expm1(-alpha * spacing);  // all earlier nodes, at which G has not yet changed
    before[j] = j == 0 ? 0 : before[j - 1] + own[j - 1];
  }
  return entry->second;
}

}  // namespace

double box_constant_solution(double alpha, const double* x, int dimension) {
  if (std::isnan(alpha)) return NAN;
  const auto& [own, before] = weights(alpha);
  OverTime terms = own;
  int first = n_times - 1;
  for (int d = 0; d < dimension; ++d) {
    const double distance = std::min(x[d], 1 - x[d]);
    if (!(distance > -1e-9)) return NAN;
    if (distance <= 1e-100) return 0;
    const Panel& panel = Panel::around(distance);
    panel.multiply(distance, terms);
    first = std::min(first, panel.first_time());
  }
  return std::reduce(terms.begin() + first, terms.end(), before[first]);
}

double box_checkerboard_solution(double alpha, const double* x, int dimension) {
  // By symmetry u vanishes on the middle lines, so each part is a box of half the size.
  std::array<double, 3> part{};
  double factor = std::pow(4.0, -alpha);
  for (int d = 0; d < dimension; ++d) {
    part[d] = std::abs(2 * x[d] - 1);
    factor *= x[d] < 0.5 ? -1 : 1;
  }
  return factor * box_constant_solution(alpha, part.data(), dimension);
}

}  // namespace specfrac
