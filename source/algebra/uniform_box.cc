// Along an axis, the mode with the phase θ per cell has the stiffness 4 sin²(θ/2)/h², and the mass 1 − (2/3) sin²(θ/2)
// times the lumped one.

#include "algebra/uniform_box.h"

#include <cmath>
#include <utility>

namespace specfrac {

UniformBox::Symbol UniformBox::symbol(const BoxAxis& axis, GlobalIndex mode) const {
  using End = BoxAxis::End;
  const double half_waves = axis.low == End::periodic
                                ? 2 * static_cast<double>(std::min(mode, axis.cells - mode))
                                : static_cast<double>(mode) + (axis.low == End::dirichlet ? 0.5 : 0) +
                                      (axis.high == End::dirichlet ? 0.5 : 0);
  const double sine = std::sin(M_PI / 2 * half_waves / static_cast<double>(axis.cells));
  const double stiffness = axis.diffusion * (2 * sine / axis.cell_width) * (2 * sine / axis.cell_width);
  const double mass = 1 - 2 * sine * sine / 3;
  if (stencil == Stencil::consistent) return {stiffness / mass, 1, 1 / mass};
  return {stiffness, stencil == Stencil::lumped ? mass : 1, 1};
}

bool UniformBox::has_null_vector() const {
  return potential == 0 && std::all_of(axes.begin(), axes.end(), [](const BoxAxis& axis) {
           return axis.low != BoxAxis::End::dirichlet && axis.high != BoxAxis::End::dirichlet;
         });
}

/// With the other axes fixed, an eigenvalue is monotone in the frequency. So the lowest two and the highest are enough.
std::pair<double, double> UniformBox::extreme_eigenvalues() const {
  std::vector<Symbol> candidates(1);
  for (const BoxAxis& axis : axes) {
    const GlobalIndex highest = axis.low == BoxAxis::End::periodic ? axis.cells / 2 : axis.size() - 1;
    for (const Symbol& others : std::exchange(candidates, {}))
      for (const GlobalIndex mode : {GlobalIndex{0}, std::min<GlobalIndex>(1, highest), highest})
        candidates.push_back(others * symbol(axis, mode));
  }
  std::pair extremes{HUGE_VAL, -HUGE_VAL};
  for (const Symbol& mode : candidates) {
    if (mode.stiffness == 0 && has_null_vector()) continue;
    extremes = {std::min(extremes.first, mode.stiffness + potential),
                std::max(extremes.second, mode.stiffness + potential)};
  }
  return extremes;
}

}  // namespace specfrac
