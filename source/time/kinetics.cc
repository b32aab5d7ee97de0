// Integrates the kinetics node by node, with Boost.Odeint's Cash-Karp and Rosenbrock methods.

#include "time/kinetics.h"

#define BOOST_UBLAS_NDEBUG
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4_controller.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

namespace specfrac {
namespace {

namespace odeint = boost::numeric::odeint;
namespace ublas = boost::numeric::ublas;

/// The kinetics at one node. Time is the last component of the state, as Odeint's Rosenbrock method has its full order
/// only for autonomous systems.
class NodeIntegrator {
 public:
  NodeIntegrator(const std::vector<Species>& species, double absolute, double relative)
      : species_(species),
        n_(species.size()),
        held_rates_(n_),
        absolute_(absolute),
        relative_(relative),
        explicit_(odeint::make_controlled<odeint::runge_kutta_cash_karp54<Vector>>(absolute, relative)) {}

  /// A held species changes at this rate, whatever its kinetics.
  void hold(std::size_t species, std::optional<double> rate) { held_rates_[species] = rate; }

  /// Returns whether the end was reached. If not, the state is the last good one.
  bool advance(const Point& point, Vector& state, double duration) {
    constexpr int explicit_attempts = 12;
    constexpr int implicit_attempts = 20000;
    const auto rates = [&](const auto& u, auto& change, double /*elapsed*/) { evaluate(point, u, change); };
    double elapsed = 0;
    if (integrate(explicit_, rates, state, elapsed, duration, explicit_attempts)) return true;

    using Stiff = ublas::vector<double>;
    const auto jacobian = [&](Stiff u, ublas::matrix<double>& matrix, double /*elapsed*/, Stiff& time_derivative) {
      time_derivative.clear();
      Stiff above(n_ + 1);
      Stiff below(n_ + 1);
      for (std::size_t j = 0; j <= n_; ++j) {
        const double centre = u[j];
        const double step = 1e-5 * (j == n_ ? duration : std::max(std::abs(centre), absolute_ / relative_));
        u[j] = centre + step;
        evaluate(point, u, above);
        u[j] = centre - step;
        evaluate(point, u, below);
        u[j] = centre;
        const bool is_two_sided = is_finite(below);  // a root or a logarithm may end at this point
        if (!is_two_sided) evaluate(point, u, below);
        for (std::size_t i = 0; i <= n_; ++i) matrix(i, j) = (above[i] - below[i]) / (is_two_sided ? 2 * step : step);
      }
    };
    Stiff stiff_state(n_ + 1);
    std::copy(state.begin(), state.end(), stiff_state.begin());
    odeint::rosenbrock4_controller<odeint::rosenbrock4<double>> stepper(absolute_, relative_);
    const bool is_done =
        integrate(stepper, std::make_pair(rates, jacobian), stiff_state, elapsed, duration, implicit_attempts);
    std::copy(stiff_state.begin(), stiff_state.end(), state.begin());
    return is_done;
  }

  /// The species that changes fastest.
  const std::string& wildest(const Point& point, const Vector& state) const {
    Vector change(n_ + 1);
    evaluate(point, state, change);
    const auto is_calmer = [](double a, double b) { return !std::isnan(a) && !(std::abs(a) >= std::abs(b)); };
    return species_[std::max_element(change.begin(), change.end() - 1, is_calmer) - change.begin()].name;
  }

 private:
  template <typename State>
  static bool is_finite(const State& state) {
    return std::all_of(state.begin(), state.end(), [](double value) { return std::abs(value) < 1e100; });
  }

  template <typename State>
  void evaluate(const Point& point, const State& u, State& change) const {
    for (std::size_t s = 0; s < n_; ++s)
      change[s] = held_rates_[s] ? *held_rates_[s] : species_[s].kinetics.with_variables(point, u[n_], &u[0]);
    change[n_] = 1;
  }

  template <typename Stepper, typename Rates, typename State>
  static bool integrate(Stepper& stepper, const Rates& rates, State& state, double& elapsed, double duration,
                        int attempts) {
    static thread_local State trial;
    for (double step = duration; attempts > 0 && elapsed + step > elapsed; --attempts) {
      trial = state;
      double reached = elapsed;
      const double tried = step = std::min(step, duration - elapsed);
      const bool is_accepted = stepper.try_step(rates, trial, reached, step) == odeint::success;
      if (!is_finite(trial) || !std::isfinite(step)) {  // Odeint's error control lets a NaN pass
        step = tried / 10;
      } else if (is_accepted) {
        state = trial;
        if (tried >= duration - elapsed) return true;
        elapsed = reached;
      }
    }
    return false;
  }

  const std::vector<Species>& species_;
  std::size_t n_;
  std::vector<std::optional<double>> held_rates_;
  double absolute_;
  double relative_;
  odeint::result_of::make_controlled<odeint::runge_kutta_cash_karp54<Vector>>::type explicit_;
};

}  // namespace

BlowUp::BlowUp(const std::string& species, double t, const std::string& detail)
    : ComputationError(
          cat("blow-up of the species ", species, " at time t = ", t, ": ", detail, ". The output so far is kept")) {}

void react(const Space& space, const std::vector<Species>& species, const std::vector<Hold>& holds, double t, double dt,
           double tolerance, std::vector<Vector>& values) {
  double smallest_size = HUGE_VAL;  // among the species that are not zero
  for (const Vector& u : values) {
    const double size = largest_magnitude(space.comm(), u);
    if (size > 1e-100) smallest_size = std::min(smallest_size, size);
  }
  NodeIntegrator integrator(species, 0.01 * tolerance * (std::isinf(smallest_size) ? 1 : smallest_size), tolerance);
  Vector state(species.size() + 1);
  const auto react_everywhere = [&] {
    for (int node = 0; node < space.nodes().halo.n_owned(); ++node) {
      const Point& point = space.nodes().points[node];
      for (std::size_t s = 0; s < species.size(); ++s) {
        const Hold& hold = holds[s];
        const bool is_held = hold.unknowns.is_fixed(node);
        state[s] = is_held ? hold.first[node] : values[s][node];
        integrator.hold(s, is_held ? std::optional((hold.last[node] - hold.first[node]) / dt) : std::nullopt);
      }
      state.back() = t;
      if (!integrator.advance(point, state, dt))
        throw BlowUp(integrator.wildest(point, state), state.back(),
                     "the kinetics have no finite solution at the point " + describe(point));
      for (std::size_t s = 0; s < species.size(); ++s) values[s][node] = state[s];
    }
  };
  try {
    space.comm().agree(react_everywhere);
  } catch (const ComputationError& error) {
    throw BlowUp(error.what());  // the other ranks learn only the message
  }
  for (Vector& u : values) space.nodes().halo.update_ghosts(u.data());
}

}  // namespace specfrac
