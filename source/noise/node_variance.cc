// u = B η W with B = A^-α M⁻¹ has the covariance C = B η² M B, so two solves give a column of C. One load takes all
// pilots of a colour, with random signs. What they then add to each other's values is small, and Matérn's function
// tells it.

#include "noise/node_variance.h"

#include <boost/math/special_functions/bessel.hpp>
#include <unordered_map>

#include "noise/pilots.h"

namespace specfrac {
namespace {

/// In correlation lengths. Beyond it, the correlation is below 0.3% for ν ≥ 0.5.
constexpr double reach_of_correlation = 5.9371;

double correlation(double smoothness, double distance) {
  const double x = std::sqrt(2 * smoothness) * distance;
  return 2 * std::pow(x / 2, smoothness) * boost::math::cyl_bessel_k(smoothness, x) / std::tgamma(smoothness);
}

double sign_of(const Site& pilot) { return pilot.key % 2 == 0 ? 1 : -1; }

/// Σ ± C(p, q) over the pilots q of p's colour.
Vector measure(const Pilots& pilots, const System& system, const FractionalInverse& inverse, const WhiteNoise& noise) {
  std::unordered_map<std::int64_t, std::size_t> pilot_of_key;
  for (const Site& pilot : pilots.sites()) pilot_of_key.emplace(pilot.key, pilot_of_key.size());
  const std::vector<std::int64_t>& keys = system.keys();
  std::vector<std::vector<std::pair<std::size_t, std::size_t>>> own(  // by colour, the unknown and the pilot
      1 + *std::max_element(pilots.colours().begin(), pilots.colours().end()));
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (const auto found = pilot_of_key.find(keys[i]); found != pilot_of_key.end())
      own[pilots.colours()[found->second]].emplace_back(i, found->second);

  const Vector gains =
      scaled(noise.amplitude, noise.gains.empty() ? Vector(keys.size(), 1) : system.unknowns().pick(noise.gains));
  const auto amplified = [&](Vector v) {
    std::transform(gains.begin(), gains.end(), v.begin(), v.begin(), std::multiplies<>());
    return v;
  };
  Vector sums(pilots.sites().size(), 0);
  for (const auto& of_colour : own) {
    Vector load(keys.size(), 0);
    for (const auto& [unknown, pilot] : of_colour) load[unknown] = sign_of(pilots.sites()[pilot]);
    const Vector column = inverse(amplified(system.pencil().mass_times(amplified(inverse(load)))));
    for (const auto& [unknown, pilot] : of_colour) sums[pilot] = load[unknown] * column[unknown];
  }
  system.pencil().comm().reduce(sums.data(), static_cast<int>(sums.size()), MPI_SUM);
  return sums;
}

}  // namespace

Vector variance_shares(const Problem& problem, SpeciesOperator& op, const WhiteNoise& noise, const MaternField& field) {
  const System& system = op.system();
  const Pilots pilots(system, problem.equation.space_dimension, field.smoothness);
  const std::vector<Site>& sites = pilots.sites();
  Vector shares(system.space().n_nodes(), 1);
  if (sites.empty()) return shares;
  const Numerics numerics = problem.numerics.with_default_method(std::min(problem.numerics.tolerance, 1e-5));
  const FractionalInverse inverse(op.a(), numerics.method, op.species().alpha, 0, numerics.tolerance);
  Vector changes = measure(pilots, system, inverse, noise);
  for (int p = 0; p < static_cast<int>(sites.size()); ++p) {
    double expected = 1;
    for (const int q : pilots.around(p, reach_of_correlation))
      if (pilots.colours()[q] == pilots.colours()[p])
        expected +=
            sign_of(sites[p]) * sign_of(sites[q]) * correlation(field.smoothness, sites[p].distance_to(sites[q]));
    changes[p] = changes[p] / (expected * field.variance) - 1;
  }
  add_scaled(shares, 1, system.unknowns().to_nodes(pilots.interpolate(changes)));
  return shares;
}

}  // namespace specfrac
