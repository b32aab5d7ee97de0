// The method aaa: poles from a greedy barycentric fit, and coefficients by least squares (survey §7.1).

#include <Eigen/QR>
#include <Eigen/SVD>
#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "methods/families.h"

namespace specfrac {
namespace {

constexpr int largest_degree = 80;

/// The target at t = 1/z. The samples are geometric towards the singularity t = 0 and crowd at both ends.
struct Samples {
  Eigen::ArrayXd t;
  Eigen::ArrayXd f;

  explicit Samples(const Target& target) {
    const double length = std::max(std::log(finite_kappa(target)), 0.01);
    const int count = 300 + static_cast<int>(std::min(8 * length, 700.0));
    t = (-length * Eigen::ArrayXd::LinSpaced(count, 0, M_PI_2).sin().square()).exp();
    f = t.unaryExpr([&](double value) { return static_cast<double>(target(1 / value)); });
  }
};

/// The greedy iteration of Nakatsukasa, Sète and Trefethen for r(t) = Σ w_j f_j/(t − t_j) / Σ w_j/(t − t_j).
class Barycentric {
 public:
  explicit Barycentric(const Samples& samples) : samples_(samples), misfit_(samples.f - samples.f.mean()) {}

  /// Makes the worst sample a support point and fits the weights to all others.
  void add_support() {
    Eigen::Index worst = 0;
    misfit_.abs().maxCoeff(&worst);
    if (std::count(support_.begin(), support_.end(), worst) > 0) return;
    support_.push_back(worst);
    const auto size = static_cast<Eigen::Index>(support_.size());
    Eigen::MatrixXd cauchy(samples_.t.size(), size);
    Eigen::MatrixXd loewner(samples_.t.size(), size);
    for (Eigen::Index j = 0; j < size; ++j) {
      cauchy.col(j) = (samples_.t - samples_.t[support_[j]]).inverse();
      for (const Eigen::Index row : support_) cauchy(row, j) = 0;
      loewner.col(j) = cauchy.col(j).array() * (samples_.f - samples_.f[support_[j]]);
    }
    // The weights span as many decades as the samples do, and scaled columns keep the small ones accurate.
    const Eigen::VectorXd scale = loewner.colwise().stableNorm().cwiseMax(1e-300).cwiseInverse();
    const Eigen::JacobiSVD<Eigen::MatrixXd> svd(loewner * scale.asDiagonal(), Eigen::ComputeThinV);
    weights_ = scale.cwiseProduct(svd.matrixV().col(size - 1));
    misfit_ = (loewner * weights_).array() / (cauchy * weights_).array();
    misfit_ = misfit_.isFinite().select(misfit_, 0);
  }

  /// Shifts from the sign changes of the denominator on t < 0. Complex and positive poles never show up here.
  std::vector<double> negative_poles() const {
    const auto denominator = [&](double log_shift) {
      double sum = 0;
      for (Eigen::Index j = 0; j < weights_.size(); ++j)
        sum += weights_[j] / (std::exp(-log_shift) + samples_.t[support_[j]]);
      return sum;
    };
    constexpr double step = 0.05;
    constexpr double margin = 20;
    std::vector<double> shifts;
    for (int i = 0; i * step < 2 * margin - std::log(samples_.t.minCoeff()); ++i) {
      const double y = i * step - margin;
      if ((denominator(y) < 0) == (denominator(y + step) < 0)) continue;
      const auto close = [](double a, double b) { return b - a < 1e-12; };
      shifts.push_back(std::exp(boost::math::tools::bisect(denominator, y, y + step, close).first));
    }
    return shifts;
  }

 private:
  const Samples& samples_;
  Eigen::ArrayXd misfit_;
  std::vector<Eigen::Index> support_;
  Eigen::VectorXd weights_;
};

/// Least-squares coefficients for given shifts. Terms that come out negative are dropped, and the rest fitted again.
PartialFractions fit(const Samples& samples, std::vector<double> shifts) {
  shifts.push_back(HUGE_VAL);  // the constant
  while (!shifts.empty()) {
    Eigen::MatrixXd basis(samples.t.size(), shifts.size());
    for (Eigen::Index j = 0; j < basis.cols(); ++j)
      basis.col(j) = ((samples.t.inverse() - 1) / (1 + shifts[j]) + 1).inverse();
    const Eigen::VectorXd heights = basis.colPivHouseholderQr().solve(samples.f.matrix());
    Eigen::Index lowest = 0;
    if (heights.minCoeff(&lowest) < 0) {
      shifts.erase(shifts.begin() + lowest);
      continue;
    }
    PartialFractions r;
    for (Eigen::Index j = 0; j < basis.cols(); ++j) {
      if (std::isinf(shifts[j]))
        r.c0 += heights[j];
      else
        r.add(heights[j] * (1.0L + shifts[j]), shifts[j]);
    }
    return r;
  }
  return {};
}

/// The AAA algorithm (survey §7.1).
class Aaa : public Method {
 public:
  explicit Aaa(const Parameters& parameters) : degree_(optional_integer(parameters, "Method/Degree", largest_degree)) {}

  Approximation approximate(const Target& target) const override {
    const Samples samples(target);
    Barycentric barycentric(samples);
    barycentric.add_support();
    Approximation best{{}, degree_.has_value(), {}, HUGE_VAL};
    constexpr int patience = 10;  // degrees without progress, after which rounding has taken over
    for (int degree = 1, idle = 0; degree <= degree_.value_or(largest_degree) && idle < patience; ++degree, ++idle) {
      barycentric.add_support();
      PartialFractions r = fit(samples, barycentric.negative_poles());
      const double error = measure_error(r, target);
      if (error >= best.error) continue;
      best.fractions = std::move(r);
      best.error = error;
      idle = 0;
      if (!degree_ && error <= target.tolerance) break;
    }
    return best;
  }

 private:
  std::optional<int> degree_;
};

}  // namespace

MethodEntry aaa_entry() { return {"aaa", create_method<Aaa>}; }

}  // namespace specfrac
