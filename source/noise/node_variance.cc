// u = B η W with B = A^-α M⁻¹ has the variance ‖η B e_p‖² at the node p, which takes one solve. That is done for a few
// pilots, whose surroundings are as unlike as can be. Kriging in the traits of the surroundings gives all others.

#include "noise/node_variance.h"

#include <Eigen/Cholesky>

#include "base/hash.h"
#include "noise/surroundings.h"

namespace specfrac {
namespace {

constexpr std::size_t most_pilots = 40;
/// A node that is closer to a pilot in its traits needs none of its own.
constexpr double least_distance = 0.09;

struct Pilot {
  Surroundings surroundings;
  std::int64_t key;
  double score;
};

double distance(const Surroundings& a, const Surroundings& b) { return (a.traits - b.traits).norm(); }

/// Each is the farthest from those before it. The keys break ties, so that rounding and the ranks do not.
std::vector<Pilot> choose_pilots(const System& system, const std::vector<Surroundings>& all) {
  const std::vector<std::int64_t>& keys = system.keys();
  const auto is_worse = [](const Pilot& a, const Pilot& b) { return a.score < b.score; };
  std::vector<Pilot> pilots;
  for (Vector gaps(all.size(), 1e3); pilots.size() < most_pilots;) {
    Pilot best{{}, 0, 0};
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!pilots.empty()) gaps[i] = std::min(gaps[i], distance(all[i], pilots.back().surroundings));
      const double nearness = all[i].nearness_of_conditions;
      const double score = gaps[i] * (1 - 0.3 * nearness) * (1 + 0.1 * uniform_from(mix(keys[i], 1)));
      if (nearness < 1 && score > best.score) best = {all[i], keys[i], score};
    }
    const std::vector<Pilot> of_ranks = system.pencil().comm().gather_all(std::vector{best});
    best = *std::max_element(of_ranks.begin(), of_ranks.end(), is_worse);
    if (best.score < least_distance) break;
    pilots.push_back(best);
  }
  return pilots;
}

Eigen::VectorXd likeness_to(const std::vector<Pilot>& pilots, const Surroundings& node) {
  Eigen::VectorXd r(pilots.size());
  for (Eigen::Index p = 0; p < r.size(); ++p) r[p] = distance(node, pilots[p].surroundings) / 6;
  return (1 + r.array()) * (-r.array()).exp();
}

/// It does not leave the range of the pilots' values by much.
Vector krige(const std::vector<Pilot>& pilots, const Eigen::VectorXd& values, const std::vector<Surroundings>& all) {
  Eigen::MatrixXd among_pilots = 1e-6 * Eigen::MatrixXd::Identity(values.size(), values.size());
  for (Eigen::Index p = 0; p < values.size(); ++p) among_pilots.col(p) += likeness_to(pilots, pilots[p].surroundings);
  const double mean = values.mean();
  const Eigen::VectorXd weights = among_pilots.ldlt().solve((values.array() - mean).matrix());
  const double low = values.minCoeff();
  const double high = values.maxCoeff();
  Vector result(all.size());
  std::transform(all.begin(), all.end(), result.begin(), [&](const Surroundings& node) {
    return std::clamp(mean + weights.dot(likeness_to(pilots, node)), low - 0.1 * (high - low),
                      high + 0.1 * (high - low));
  });
  return result;
}

}  // namespace

Vector variance_shares(const Problem& problem, SpeciesOperator& op, const WhiteNoise& noise, const MaternField& field) {
  const System& system = op.system();
  const std::vector<std::int64_t>& keys = system.keys();
  const Vector gains = scaled(noise.amplitude / std::sqrt(field.variance),
                              noise.gains.empty() ? Vector(keys.size(), 1) : system.unknowns().pick(noise.gains));
  const auto amplified = [&](Vector v) {
    std::transform(gains.begin(), gains.end(), v.begin(), v.begin(), std::multiplies<>());
    return v;
  };
  const std::vector<Surroundings> all = surroundings_of(op, amplified(gains), field, problem.domain.traits().dimension);
  const std::vector<Pilot> pilots = choose_pilots(system, all);
  Vector shares(system.space().n_nodes(), 1);
  if (pilots.empty()) return shares;

  const Numerics numerics = problem.numerics.with_default_method(std::min(problem.numerics.tolerance, 1e-5));
  OperatorFunction inverse(op.a(), numerics.method, SpectralFunction::inverse_power(op.species().alpha, 0),
                           numerics.tolerance, Promise::of_data);
  Eigen::VectorXd logarithms(pilots.size());
  for (Eigen::Index p = 0; p < logarithms.size(); ++p) {
    Vector load(keys.size());
    std::transform(keys.begin(), keys.end(), load.begin(),
                   [&](std::int64_t key) { return key == pilots[p].key ? 1 : 0; });
    logarithms[p] = 2 * std::log(system.pencil().norm(amplified(inverse.solve(load))));
  }
  Vector changes = krige(pilots, logarithms, all);
  for (double& change : changes) change = std::expm1(change);
  add_scaled(shares, 1, system.unknowns().to_nodes(changes));
  return shares;
}

}  // namespace specfrac
