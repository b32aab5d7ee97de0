// A function that vanishes on the boundary has at least the energy that the first mode of a box round the mesh has.

#include "systems/eigenvalue_bounds.h"

#include <cmath>

namespace specfrac {

double crossing_time(const Space& space, const Field& diffusion, int space_dimension) {
  const Cells& cells = space.cells();
  double longest = 0;
  double inverse_trace = 0;
  for (int c = 0; c < cells.size(); ++c) {
    const int corners = corners_of(cells.shapes[c]);
    const auto corner = [&](int k) -> const Point& { return space.nodes().points[cells.nodes_of(c)[k]]; };
    Box box;
    for (int k = 0; k < corners; ++k) box.add(corner(k));
    const Expression& formula = diffusion[cells.materials[c]];
    if (c == 0 || cells.materials[c] != cells.materials[c - 1] || !formula.is_constant()) {
      Point centre{};
      for (int k = 0; k < corners; ++k) centre = centre + (1.0 / corners) * corner(k);
      const Tensor a = diffusion_at(formula, centre, space_dimension);
      inverse_trace =
          (cross(a[1], a[2])[0] + cross(a[2], a[0])[1] + cross(a[0], a[1])[2]) / dot(a[0], cross(a[1], a[2]));
    }
    longest = std::max(longest, 0.25 * dot(box.high - box.low, box.high - box.low) * inverse_trace);
  }
  return longest;
}

bool has_eigenvalue_floor(const Space& space, const Species& species, const Equation& equation) {
  return space.dimension_of_linear_simplices() == equation.space_dimension && species.diffusion.is_uniform() &&
         !equation.is_periodic() &&
         std::all_of(species.conditions.begin(), species.conditions.end(),
                     [](const BoundaryCondition& condition) { return condition.is_dirichlet; });
}

/// Along each axis ∫ (∂u/∂x_d)² ≥ (π/L_d)² ∫ u², and a ≥ diag(a_dd − Σ_j≠d |a_dj|). Lumping adds at most the crossing
/// time times the energy to uᵀMu.
double eigenvalue_floor(const Space& space, const Species& species, double crossing) {
  const int dimension = space.dimension_of_linear_simplices();
  Box box;
  for (const Point& point : space.nodes().points) box.add(point);
  const Tensor a = diffusion_at(species.diffusion[0], {}, dimension);
  double of_box = 0;
  for (int d = 0; d < dimension; ++d) {
    const double diffusion = a[d][d] - std::abs(a[d][(d + 1) % 3]) - std::abs(a[d][(d + 2) % 3]);
    if (diffusion < 0) return 0;
    of_box += diffusion * std::pow(M_PI / (space.comm().max(box.high[d]) - space.comm().min(box.low[d])), 2);
  }
  const double potential = species.potential.is_uniform() ? std::max(species.potential[0]({}, 0), 0.0) : 0;
  return of_box / (1 + (space.is_lumped() ? crossing * of_box : 0)) + potential;
}

}  // namespace specfrac
