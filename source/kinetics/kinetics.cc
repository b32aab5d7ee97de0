// Integrates the kinetics in blocks of nodes, and hands the stiff ones to Boost.Odeint's Rosenbrock method.

#include "kinetics/kinetics.h"

#define BOOST_UBLAS_NDEBUG
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4_controller.hpp>

#include "kinetics/block_integrator.h"

namespace specfrac {
namespace {

namespace odeint = boost::numeric::odeint;
namespace ublas = boost::numeric::ublas;

/// The kinetics at one node. Time is the last component of the state, as Odeint's Rosenbrock method has its full order
/// only for autonomous systems.
class StiffIntegrator {
 public:
  StiffIntegrator(const std::vector<Species>& species, const BlockIntegrator::Node& node, double absolute,
                  double relative)
      : species_(species), n_(species.size()), held_rates_(node.held_rates), absolute_(absolute), relative_(relative) {}

  /// Returns whether the end was reached. If not, the state is the last good one.
  bool advance(const Point& point, Vector& state, double elapsed, double duration) {
    constexpr int implicit_attempts = 20000;
    const auto rates = [&](const auto& u, auto& change, double /*elapsed*/) { evaluate(point, u, change); };
    using Stiff = ublas::vector<double>;
    // Rosenbrock's method needs central differences for its order. By slopes_of, a stiff run takes a tenth longer.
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
      change[s] =
          std::isnan(held_rates_[s]) ? species_[s].kinetics.with_variables(point, u[n_], &u[0]) : held_rates_[s];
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
  const Vector& held_rates_;
  double absolute_;
  double relative_;
};

}  // namespace

BlowUp::BlowUp(const std::string& species, double t, const std::string& detail)
    : ComputationError(
          cat("blow-up of the species ", species, " at time t = ", t, ": ", detail, ". The output so far is kept")) {}

void require_range(const Communicator& comm, const Vector& values, const std::string& species, double t) {
  if (largest_magnitude(comm, values) > 1e100) throw BlowUp(species, t, "its values exceed 1e100");
}

void react(const Space& space, const std::vector<Species>& species, const std::vector<Hold>& holds, double t, double dt,
           double tolerance, std::vector<Vector>& values) {
  double smallest_size = HUGE_VAL;  // among the species that are not zero
  for (const Vector& u : values) {
    const double size = largest_magnitude(space.comm(), u);
    if (size > 1e-100) smallest_size = std::min(smallest_size, size);
  }
  const double absolute = 0.01 * tolerance * (std::isinf(smallest_size) ? 1 : smallest_size);
  const std::size_t n = species.size();
  const auto load = [&](int number, BlockIntegrator::Node& node) {
    node.point = space.nodes().points[number];
    for (std::size_t s = 0; s < n; ++s) {
      const Hold& hold = holds[s];
      const bool is_held = hold.unknowns.is_fixed(number);
      node.state[s] = is_held ? hold.first[number] : values[s][number];
      node.held_rates[s] = is_held ? (hold.last[number] - hold.first[number]) / dt : NAN;
    }
    node.state[n] = t;
  };
  const auto finish = [&](int number, BlockIntegrator::Node& node) {
    if (node.elapsed < dt) {
      StiffIntegrator stiff(species, node, absolute, tolerance);
      if (!stiff.advance(node.point, node.state, node.elapsed, dt))
        throw BlowUp(stiff.wildest(node.point, node.state), node.state[n],
                     "the kinetics have no finite solution at the point " + describe(node.point));
    }
    for (std::size_t s = 0; s < n; ++s) values[s][number] = node.state[s];
  };
  const int owned = space.nodes().halo.n_owned();
  const auto react_in_blocks = [&](int /*part*/, long first_block, long end_block) {
    BlockIntegrator integrator(species, absolute, tolerance);
    std::vector<BlockIntegrator::Node> block(BlockIntegrator::size, {{}, Vector(n + 1), Vector(n), 0, 0});
    for (long b = first_block; b < end_block; ++b) {
      const auto first = static_cast<int>(b * BlockIntegrator::size);
      const int count = std::min(BlockIntegrator::size, owned - first);
      for (int i = 0; i < count; ++i) load(first + i, block[i]);
      integrator.advance(block, count, dt);
      for (int i = 0; i < count; ++i) finish(first + i, block[i]);
    }
  };
  std::size_t grain = 8;
  for (const Species& own : species) grain = own.kinetics.grain(grain);
  const Ranges blocks((owned + BlockIntegrator::size - 1) / BlockIntegrator::size, grain);
  try {
    space.comm().agree([&] { blocks.share(react_in_blocks); });
  } catch (const ComputationError& error) {
    throw BlowUp(error.what());  // the other ranks learn only the message
  }
  for (Vector& u : values) space.nodes().halo.update_ghosts(u.data());
}

}  // namespace specfrac
