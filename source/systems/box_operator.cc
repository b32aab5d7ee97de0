// Reads the kind of each end off the boundary conditions, and each unknown's place off its position.

#include "systems/box_operator.h"

#include "mesh/grid_block.h"

namespace specfrac {
namespace {

bool is_periodic(const Equation& equation, int axis) {
  return std::count(equation.periodic_axes.begin(), equation.periodic_axes.end(), axis) > 0;
}

const BoundaryCondition& condition_on(const Species& species, int side) {
  return species.conditions.at(tag_of_side(side / 2, side % 2 == 1));
}

}  // namespace

bool has_separable_coefficients(const Species& species, int space_dimension) {
  if (!species.diffusion.is_uniform() || !species.potential.is_uniform()) return false;
  const Expression& diffusion = species.diffusion[0];
  for (int c = 0; diffusion.n_components() > space_dimension && c < diffusion.n_components(); ++c)
    if (c % (space_dimension + 1) != 0 && diffusion.components({}, 0)[c] != 0) return false;
  return true;
}

bool has_robin_side(const Species& species, const Equation& equation) {
  for (int side = 0; side < 2 * equation.space_dimension; ++side) {
    const BoundaryCondition& condition = condition_on(species, side);
    if (!is_periodic(equation, side / 2) && !condition.is_dirichlet && !condition.robin.is_zero()) return true;
  }
  return false;
}

std::shared_ptr<const UniformBox> uniform_box_of(const ConstrainedSpace& space, const Equation& equation) {
  const std::optional<BoxGrid>& grid = space.space().box_grid();
  const Species& species = space.species();
  const int dimension = equation.space_dimension;
  if (!grid || !has_separable_coefficients(species, dimension) || has_robin_side(species, equation)) return nullptr;
  using End = BoxAxis::End;
  const auto end_at = [&](int side) {
    return is_periodic(equation, side / 2)            ? End::periodic
           : condition_on(species, side).is_dirichlet ? End::dirichlet
                                                      : End::neumann;
  };
  const Tensor diffusion = diffusion_at(species.diffusion[0], {}, dimension);
  UniformBox box{grid->stencil, {}, species.potential[0]({}, 0), {}};
  const std::vector<Point>& points = space.space().nodes().points;
  std::vector<GlobalIndex> places(points.size(), 0);
  GlobalIndex stride = 1;
  for (int d = 0; d < dimension; stride *= box.axes[d++].size()) {
    const GlobalIndex cells = grid->cells[d];
    const BoxAxis axis{cells, grid->size[d] / static_cast<double>(cells), diffusion[d][d], end_at(2 * d),
                       end_at(2 * d + 1)};
    box.axes.push_back(axis);
    const double per_half_width = 2 / axis.cell_width;
    for (std::size_t node = 0; node < points.size(); ++node) {
      const GlobalIndex line = static_cast<GlobalIndex>(per_half_width * points[node][d] + 1) / 2;
      places[node] += stride * (axis.low == End::dirichlet                   ? line - 1
                                : axis.low == End::periodic && line == cells ? 0
                                                                             : line);
    }
  }
  box.places = space.unknowns().pick(places);
  return std::make_shared<const UniformBox>(std::move(box));
}

}  // namespace specfrac
