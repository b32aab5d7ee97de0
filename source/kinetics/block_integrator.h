// The explicit method for the kinetics, on many nodes at once.

#pragma once

#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

#include "equation/equation.h"

namespace specfrac {

/// Cash and Karp's pair on a block of nodes. Each node has its own step size, and leaves the block when it is through.
class BlockIntegrator {
 public:
  static constexpr int size = 128;

  /// One node's way through the time span.
  struct Node {
    Point point;
    std::vector<double> state;  ///< the species, and then the time
    /// Per species: the rate at which it changes whatever its kinetics, or NaN.
    std::vector<double> held_rates;
    double elapsed;
    double step;
  };

  BlockIntegrator(const std::vector<Species>& species, double absolute, double relative);

  /// Takes the first `count` nodes through the duration, unless one needs more than a few attempts. Such a node keeps
  /// its last good state, and the time that has elapsed.
  void advance(std::vector<Node>& nodes, int count, double duration);

 private:
  using State = std::vector<double>;
  using Pair = boost::numeric::odeint::runge_kutta_cash_karp54<
      State, double, State, double, boost::numeric::odeint::range_algebra, boost::numeric::odeint::default_operations,
      boost::numeric::odeint::always_resizer>;

  /// One step for each of the nodes. A state holds one component of all nodes after the other.
  void attempt(const std::vector<Node*>& nodes);
  /// Rates are multiplied by each node's step, so that all go from 0 to 1.
  void evaluate(const std::vector<double>& state, std::vector<double>& change);
  /// Takes the result of the attempt if it is good, and sets the next step.
  void judge(Node& node, std::size_t place, double duration) const;

  const std::vector<Species>& species_;
  double absolute_;
  double relative_;
  Pair stepper_;
  std::vector<Point> points_;
  std::vector<double> steps_;
  std::vector<std::pair<std::size_t, double>> holds_;  ///< places in the state, with their rates
  std::vector<const double*> columns_;
  std::vector<double> start_;
  std::vector<double> slope_;
  std::vector<double> end_;
  std::vector<double> error_;
};

}  // namespace specfrac
