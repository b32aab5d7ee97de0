// (1 − ∇·H∇)^((ν + d/2)/2) u = η W, with H = R diag(ρ²) Rᵀ/(2ν), has the variance η² Γ(ν)/(Γ(ν + d/2) √((4π)^d det H)).

#include "noise/matern.h"

#include "equation/scope.h"

namespace specfrac {
namespace {

/// A number, or a formula that varies.
struct Quantity {
  double value = 1;
  std::optional<Field> field;
  std::string text;
};

Quantity read_quantity(const std::string& formula, const std::string& label, const MeshTraits& mesh,
                       const Scope& scope) {
  if (const auto number = parse_number(formula)) return {*number, std::nullopt, all_digits(*number)};
  Field field;
  for (int tag = 0; tag < mesh.materials.n_tags(); ++tag) {
    const Expression& piece = field.pieces.emplace_back(
        formula, in_material(scope, mesh.materials, tag == 0 && !mesh.materials.has_untagged ? 1 : tag), label);
    piece.expect_components({1}, "one value");
    if (piece.uses("t") || lower(formula).find("rand(") != std::string::npos ||
        lower(formula).find("rand_seed(") != std::string::npos)
      piece.reject("it may not depend on t or rand(); for random values use random(x, y, ...)");
  }
  if (field.is_uniform()) return {field[0]({}, 0), std::nullopt, all_digits(field[0]({}, 0))};
  return {1, std::move(field), formula};
}

/// Three of them.
std::vector<Quantity> correlation_lengths(const Parameters& parameters, const MeshTraits& mesh, const Scope& scope) {
  const std::string path = "Noise/Correlation length";
  std::string text = trim(parameters.text(path));
  const std::vector<double> numbers = parse_numbers(text);
  std::vector<Quantity> lengths;
  if (std::none_of(numbers.begin(), numbers.end(), [](double number) { return std::isnan(number); })) {
    for (const double number : numbers) lengths.push_back({number, std::nullopt, all_digits(number)});
  } else {
    if (text[0] == '[' && text.find(']') == text.size() - 1) text = text.substr(1, text.size() - 2);
    for (const std::string& formula : split_list(text))
      lengths.push_back(read_quantity(formula, parameters.label(path), mesh, scope));
  }
  const bool is_surface = mesh.dimension < mesh.space_dimension;
  const bool is_per_axis = static_cast<int>(lengths.size()) == mesh.dimension && !is_surface;
  if ((lengths.size() != 1 && !is_per_axis) ||
      !std::all_of(lengths.begin(), lengths.end(), [](const Quantity& length) { return length.value > 0; }))
    parameters.reject(path, cat("give one positive number or formula", is_surface ? "" : ", or one per axis",
                                ", with a decimal point"));
  lengths.resize(3, Quantity(lengths[0]));
  return lengths;
}

/// H as a formula, where R turns about the z axis.
std::string diffusion_of(const std::vector<Quantity>& lengths, const Quantity& angle, double nu, int size) {
  std::array<std::string, 3> h;
  for (int d = 0; d < 3; ++d)
    h[d] = lengths[d].field ? cat("(", lengths[d].text, ")^2/", all_digits(2 * nu))
                            : all_digits(lengths[d].value * (lengths[d].value / (2 * nu)));
  if (h[0] == h[1] && h[0] == h[2]) return h[0];
  if (!angle.field && angle.value == 0) return cat("[", join({h.begin(), h.begin() + size}), "]");
  const std::string c = cat("cos((", angle.text, ")*pi/180)");
  const std::string s = cat("sin((", angle.text, ")*pi/180)");
  const std::string xx = cat(c, "^2*", h[0], "+", s, "^2*", h[1]);
  const std::string xy = cat(c, "*", s, "*(", h[0], "-", h[1], ")");
  const std::string yy = cat(s, "^2*", h[0], "+", c, "^2*", h[1]);
  return cat("[", size == 2 ? join({xx, xy, xy, yy}) : join({xx, xy, "0", xy, yy, "0", "0", "0", h[2]}), "]");
}

}  // namespace

Matern matern_equation(Parameters parameters, const MeshTraits& mesh, const Scope& scope) {
  if (!parameters.has_value("Noise/Smoothness")) return {std::move(parameters), {}};
  const auto quantity = [&](const char* path) {
    return read_quantity(parameters.text(path), parameters.label(path), mesh, scope);
  };
  const double nu = parameters.real("Noise/Smoothness");
  const double half_dimension = mesh.dimension / 2.0;
  const std::vector<Quantity> lengths = correlation_lengths(parameters, mesh, scope);
  const Quantity angle = quantity("Noise/Angle");
  const Quantity variance = quantity("Noise/Variance");
  if (std::abs(angle.value) > 360) parameters.reject("Noise/Angle", "use a number of at least -360 and at most 360");
  if (!(variance.value > 0)) parameters.reject("Noise/Variance", "use a number above 0");

  MaternField field{nu, variance.value, {}, variance.field};
  double eta_squared = variance.value * std::tgamma(nu + half_dimension) / std::tgamma(nu);
  for (int d = 0; d < mesh.dimension; ++d) {
    eta_squared *= std::sqrt(4 * M_PI * (lengths[d].value * (lengths[d].value / (2 * nu))));
    if (lengths[d].field) field.lengths.push_back(*lengths[d].field);
  }
  const std::string origin = parameters.entry("Noise/Smoothness").origin + ", for the Matérn field";
  for (const auto& [path, value] : std::map<std::string, std::string>{
           {"Equation/Alpha", all_digits((nu + half_dimension) / 2)},
           {"Equation/Diffusion", diffusion_of(lengths, angle, nu, mesh.space_dimension)},
           {"Equation/Potential", "1"},
           {"Equation/Reaction", "0"},
           {"Equation/Source", "0"},
           {"Noise/Amplitude", all_digits(std::sqrt(eta_squared))}})
    parameters.set(path, value, origin);
  return {std::move(parameters), std::move(field)};
}

/// The best ones on a square are 1.2, 0.68 and 0.38 at ν = 0.5, 1 and 2.5.
double MaternField::open_coefficient() const { return 0.7 * std::pow(std::max(smoothness, 0.25), -0.7); }

void open_unnamed_boundaries(const MaternField& field, Equation& equation) {
  const Expression robin(all_digits(field.open_coefficient()), {}, "");
  for (Species& species : equation.species)
    for (BoundaryCondition& condition : species.conditions)
      if (condition.is_dirichlet && condition.entry.empty())
        condition = {false, condition.data, robin, false, "", nullptr, true};
}

}  // namespace specfrac
