// The boundary is seen through (A + s − 1)⁻¹ of a load on it, at three scales 1/√s. Together they tell the distance to
// a side from the angle of a corner. The cells are seen through the diagonals of S and M, and a change of
// H by how far it lies from its mean nearby.

#include "noise/surroundings.h"

namespace specfrac {
namespace {

Vector load_on_sides(const System& system, bool is_open) {
  Vector load(system.space().n_nodes(), 0);
  system.space().comm().agree([&] {
    system.for_each_stretched_face(is_open, [&](const Patch& face) {
      add_load(
          face, [](const Point&) { return 1.0; }, load);
    });
  });
  return system.unknowns().restrict_load(load);
}

/// A loose end of a network doubles the variance, and a junction of k lines multiplies it by 2/k.
void add_junctions(const System& system, const Vector& lengths, Vector& load) {
  const Cells& cells = system.space().cells();
  Vector counts(system.space().n_nodes(), 0);
  for (const int node : cells.nodes) ++counts[node];
  counts = system.unknowns().restrict_load(counts);
  for (std::size_t i = 0; i < load.size(); ++i) load[i] -= std::max(counts[i] - 2, 0.0) * lengths[i];
}

}  // namespace

std::vector<Surroundings> surroundings_of(SpeciesOperator& op, const Vector& strengths, const MaternField& field,
                                          int dimension) {
  const System& system = op.system();
  const Pencil& pencil = system.pencil();
  const double nu = field.smoothness;
  const auto solve = [&](const Vector& load, double s) { return op.a().apply({0, {{1, s - 1}}}, load, 1e-10).values; };
  const Vector volumes =  // √det H
      scaled(std::tgamma(nu) / std::tgamma(nu + dimension / 2.0) / std::pow(4 * M_PI, dimension / 2.0), strengths);

  Vector open = load_on_sides(system, true);
  // Beside the potential and the open sides, the row sums hold the user's Dirichlet and Robin conditions.
  Vector others = load_on_sides(system, false);
  add_scaled(others, 1, pencil.row_sums);
  add_scaled(others, -1, pencil.mass_times(Vector(open.size(), 1)));
  add_scaled(others, -field.open_coefficient(), open);
  const Vector nearness = solve(others, 1);
  if (dimension == 1) add_junctions(system, volumes, open);

  std::vector<Surroundings> all(open.size());
  for (int k = 0; k < 3; ++k) {
    const double root = 1 << k;
    const Vector reach = solve(open, root * root);
    for (std::size_t i = 0; i < all.size(); ++i) all[i].traits[k] = (root + field.open_coefficient()) * reach[i];
  }
  Vector sizes(volumes.size());
  const double greatest = largest_magnitude(pencil.comm(), volumes);
  std::transform(volumes.begin(), volumes.end(), sizes.begin(), [&](double own) { return std::log(own / greatest); });
  if (largest_magnitude(pencil.comm(), sizes) > 0) {
    const Vector sums = solve(pencil.mass_times(sizes), 1);
    const Vector weights = solve(pencil.mass_times(Vector(sizes.size(), 1)), 1);
    for (std::size_t i = 0; i < all.size(); ++i) all[i].traits[3] = sizes[i] - sums[i] / weights[i];
  }
  const Vector stiffness = pencil.stiffness().diagonal();
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double diagonal = stiffness[i] / pencil.mass[i];
    const double variance_alone = strengths[i] * std::pow(diagonal, -2 * op.species().alpha) / pencil.mass[i];
    all[i].traits.tail<3>() << std::log(variance_alone + 0.3), std::pow(diagonal, -std::min(nu, 1.0)),
        std::log1p(std::pow(pencil.mass[i] / volumes[i], std::min(2 * nu, 2.0) / dimension));
    all[i].nearness_of_conditions = std::abs(nearness[i]) * std::exp(1.2 + 2.2 * std::sqrt(nu));
  }
  return all;
}

}  // namespace specfrac
