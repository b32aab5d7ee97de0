// Declares and reads the section "Noise", and turns a Matérn covariance into an equation.

#include "noise/noise_settings.h"

#include <algorithm>

namespace specfrac {
namespace {

std::vector<double> correlation_lengths(const Parameters& parameters, const MeshTraits& mesh) {
  const std::string path = "Noise/Correlation length";
  const bool is_surface = mesh.dimension < mesh.space_dimension;
  std::vector<double> lengths = parse_numbers(parameters.text(path));
  const bool is_per_axis = static_cast<int>(lengths.size()) == mesh.dimension && !is_surface;
  if ((lengths.size() != 1 && !is_per_axis) ||
      !std::all_of(lengths.begin(), lengths.end(), [](double length) { return length > 0; }))
    parameters.reject(path,
                      cat("give one positive number", is_surface ? "" : ", or one per axis", ", with a decimal point"));
  lengths.resize(3, lengths[0]);
  return lengths;
}

/// R diag(h) Rᵀ as a formula, where R turns about the z axis.
std::string rotated_tensor(const std::vector<double>& h, double degrees, int size) {
  if (h[0] == h[1] && h[0] == h[2]) return all_digits(h[0]);
  const double c = std::cos(degrees * M_PI / 180);
  const double s = std::sin(degrees * M_PI / 180);
  const std::array<Point, 3> tensor{{{c * c * h[0] + s * s * h[1], c * s * (h[0] - h[1]), 0},
                                     {c * s * (h[0] - h[1]), s * s * h[0] + c * c * h[1], 0},
                                     {0, 0, h[2]}}};
  std::vector<std::string> entries;
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      if (i == j || degrees != 0) entries.push_back(all_digits(tensor[i][j]));
  return "[" + join(entries) + "]";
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
                     "Matérn: ρ in K_ν(√(2ν) r/ρ); one length, or one per axis.");
  parameters.declare("Noise/Angle", "0", Rule::real(-360, 360), "Matérn: turns those axes about z, in degrees.");
  parameters.declare("Noise/Variance", "1", Rule::positive(), "Matérn: the variance away from the boundary.");
}

NoiseSettings NoiseSettings::read(const Parameters& parameters) {
  return {parameters.real("Noise/Amplitude"), parameters.integer("Noise/Samples"),
          static_cast<std::uint64_t>(parameters.real("Noise/Seed"))};
}

Parameters with_matern_equation(Parameters parameters, const MeshTraits& mesh) {
  if (!parameters.has_value("Noise/Smoothness")) return parameters;
  // (1 − ∇·H∇)^((ν + d/2)/2) u = η W, with H = diag(ρ²)/(2ν), has the variance η² Γ(ν)/(Γ(ν + d/2) √((4π)^d det H)).
  const double nu = parameters.real("Noise/Smoothness");
  const double half_dimension = mesh.dimension / 2.0;
  std::vector<double> h = correlation_lengths(parameters, mesh);
  double eta_squared = parameters.real("Noise/Variance") * std::tgamma(nu + half_dimension) / std::tgamma(nu);
  for (double& length : h) length *= length / (2 * nu);
  for (int d = 0; d < mesh.dimension; ++d) eta_squared *= std::sqrt(4 * M_PI * h[d]);

  const std::string origin = parameters.entry("Noise/Smoothness").origin + ", for the Matérn field";
  for (const auto& [path, value] : std::map<std::string, std::string>{
           {"Equation/Alpha", all_digits((nu + half_dimension) / 2)},
           {"Equation/Diffusion", rotated_tensor(h, parameters.real("Noise/Angle"), mesh.space_dimension)},
           {"Equation/Potential", "1"},
           {"Equation/Reaction", "0"},
           {"Equation/Source", "0"},
           {"Noise/Amplitude", all_digits(std::sqrt(eta_squared))}})
    parameters.set(path, value, origin);
  return parameters;
}

}  // namespace specfrac
