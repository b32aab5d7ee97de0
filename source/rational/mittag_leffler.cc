// Inverts the Laplace transforms p^(β−1)/(p^β + x) and 1/(p (p^β + x)) by the midpoint rule on Talbot's contour, with
// the constants of Trefethen, Weideman and Schmelzer. Its error falls like 3.89^-n.

#include "rational/mittag_leffler.h"

#include <cmath>

namespace specfrac {

MittagLeffler::MittagLeffler(double beta) {
  using Complex = std::complex<long double>;
  constexpr long double n = 28;
  for (int j = 0; beta < 1 && 2 * j < n; ++j) {  // the lower half is the mirror image
    const long double angle = (2 * j + 1) * std::acos(-1.0L) / n;
    const long double cotangent = 1 / std::tan(0.6407L * angle);
    const Complex p = n * Complex(0.5017L * angle * cotangent - 0.6122L, 0.2645L * angle);
    const Complex tangent(0.5017L * (cotangent - 0.6407L * angle * (1 + cotangent * cotangent)), 0.2645L);
    const Complex weight = Complex(0, -2) * std::exp(p) * tangent / p;
    const Complex power = std::pow(p, static_cast<long double>(beta));
    nodes_.push_back({std::complex<double>(power), std::complex<double>(weight * power), std::complex<double>(weight)});
  }
}

double MittagLeffler::sum(std::complex<double> Node::*weight, double x) const {
  if (x > 1e100) return std::isinf(x) ? 0 : sum(weight, 1e100) * (1e100 / x);  // its square would overflow
  double total = 0;
  for (const Node& node : nodes_) {
    const std::complex<double> divisor = node.power + x;
    total += ((node.*weight).real() * divisor.real() + (node.*weight).imag() * divisor.imag()) /
             (divisor.real() * divisor.real() + divisor.imag() * divisor.imag());
  }
  return total;
}

double MittagLeffler::relaxation(double x) const {
  return nodes_.empty() || x == 0 ? std::exp(-x) : sum(&Node::of_relaxation, x);
}

double MittagLeffler::response(double x) const {
  if (!nodes_.empty()) return sum(&Node::of_response, x);
  return x == 0 ? 1 : -std::expm1(-x) / x;
}

}  // namespace specfrac
