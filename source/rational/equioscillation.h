// The iteration behind BURA (survey §6.1).

#pragma once

#include <functional>

#include "rational/continued_fraction.h"

namespace specfrac {

/// Best uniform approximations 1/(R + q) of 1/(g + q) on ln z ∈ [0, length], one degree after the other.
///
/// R interpolates g at 2k+1 nodes, which damped Newton steps move until the 2k+2 extrema of the error are level.
/// Each degree starts from the nodes of the one before.
class Equioscillation {
 public:
  using Real = long double;
  /// g as a function of z and of ln z, which saves a logarithm where g is a power.
  using Function = std::function<Real(Real z, Real log_z)>;

  /// The three nodes of degree 1 start near ln z = `centre`, about `spacing` apart.
  Equioscillation(Function g, Real q, double length, double centre, double spacing);

  /// Levels the next degree roughly. Returns false, and changes nothing, when rounding prevents it.
  bool raise_degree();
  /// Levels the present degree to the last digits that matter.
  void polish();

  int degree() const { return current_ ? static_cast<int>(current_->nodes.size() / 2) : 0; }
  /// Bounds of the best error at this degree, by de la Vallée Poussin's theorem.
  Real lower_error() const { return current_->smallest; }
  Real upper_error() const { return current_->largest; }
  std::optional<PartialFractions> fractions() const { return current_->fraction.reciprocal(q_); }

 private:
  struct Iterate {
    std::vector<double> nodes;  ///< ln x_j
    ContinuedFraction fraction;
    std::vector<double> peaks;  ///< ln z of the extrema, both ends included
    std::vector<double> log_errors;
    Real smallest;
    Real largest;
    double unevenness;  ///< the standard deviation of log_errors
  };

  Real error_at(const ContinuedFraction& fraction, Real log_z) const;
  std::optional<Iterate> examine(const std::vector<double>& nodes) const;
  std::vector<double> newton_step(const Iterate& iterate) const;
  void level(Iterate& iterate, double unevenness) const;
  std::vector<double> next_nodes() const;
  double gap(const std::vector<double>& nodes, std::size_t i) const;

  Function g_;
  Real q_;
  double length_;
  std::vector<double> first_nodes_;
  std::optional<Iterate> current_;
};

}  // namespace specfrac
