// Declares and reads the section "Noise", and puts its factors onto a space.

#include "noise/noise_settings.h"

#include <algorithm>

#include "noise/node_variance.h"

namespace specfrac {
namespace {

Vector roots_at_nodes(const Space& space, const Field& field) {
  Vector values = interpolate(space, field, 0);
  space.comm().agree([&] {
    for (int node = 0; node < space.n_nodes(); ++node) {
      if (!(values[node] > 0))
        field[0].reject("it is not positive at the point " + describe(space.nodes().points[node]));
      values[node] = std::sqrt(values[node]);
    }
  });
  return values;
}

}  // namespace

void NoiseSettings::declare(Parameters& parameters) {
  parameters.declare("Noise/Amplitude", "0", Rule::real(0), "Adds this multiple of white noise to f.");
  parameters.declare("Noise/Samples", "1", Rule::integer(1, 1e7),
                     "The number of random fields. They share one set-up. Their mean and variance are written too.");
  parameters.declare("Noise/Seed", "0", Rule::integer(0, 0x1p53), "One seed gives one field on any number of ranks.");
  parameters.declare("Noise/Smoothness", "", Rule::positive(20),
                     "The smoothness ν of a Matérn field. It sets Amplitude, and Alpha, Diffusion, Potential and "
                     "Source of the equation.");
  parameters.declare("Noise/Correlation length", "1", Rule::text(),
                     "Matérn: ρ in K_ν(√(2ν) r/ρ); one length, or one per axis. Each may be a formula.");
  parameters.declare("Noise/Angle", "0", Rule::text(),
                     "Matérn: turns those axes about z, in degrees. It may be a formula.");
  parameters.declare(
      "Noise/Variance", "1", Rule::text(),
      "Matérn: the variance, which may be a formula. A boundary condition that you set changes it nearby.");
}

NoiseSettings NoiseSettings::read(const Parameters& parameters, std::optional<MaternField> matern) {
  return {parameters.real("Noise/Amplitude"), parameters.integer("Noise/Samples"),
          static_cast<std::uint64_t>(parameters.real("Noise/Seed")), std::move(matern)};
}

WhiteNoise NoiseSettings::on(const Space& space) const {
  WhiteNoise noise{amplitude, seed_of(0)};
  if (!matern) return noise;
  for (const Field& length : matern->lengths) {
    const Vector roots = roots_at_nodes(space, length);
    noise.gains.resize(roots.size(), 1);
    std::transform(roots.begin(), roots.end(), noise.gains.begin(), noise.gains.begin(), std::multiplies<>());
  }
  noise.deviations = {matern->varying_variance ? roots_at_nodes(space, *matern->varying_variance)
                                               : Vector(space.n_nodes(), 1)};
  return noise;
}

WhiteNoise NoiseSettings::for_problem(const Problem& problem, const Space& space, SteadyProblem& steady) const {
  WhiteNoise noise = on(space);
  if (!matern) return noise;
  noise.deviations.resize(problem.equation.species.size(), Vector(noise.deviations[0]));
  for (std::size_t s = 0; s < noise.deviations.size(); ++s) {
    const Vector shares = variance_shares(problem, steady.solved(s).op, noise, *matern);
    for (std::size_t node = 0; node < shares.size(); ++node) noise.deviations[s][node] /= std::sqrt(shares[node]);
  }
  return noise;
}

}  // namespace specfrac
