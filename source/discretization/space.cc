// What all spaces share: interpolation at the nodes, and normal numbers for noise.

#include "discretization/space.h"

#include <utility>

#include "base/hash.h"

namespace specfrac {

double normal_from(std::uint64_t hash) {  // Box-Muller
  return std::sqrt(-2 * std::log(uniform_from(mix(hash, 1)))) * std::cos(2 * M_PI * uniform_from(mix(hash, 2)));
}

Vector interpolate(const Space& space, const Field& field, double t) {
  Vector values(space.n_nodes(), -HUGE_VAL);
  std::vector<int> last_tag(space.n_nodes(), -1);
  space.comm().agree([&] {
    space.for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
      for (const int* node = cell.nodes; node != cell.nodes + cell.n_nodes; ++node)
        if (std::exchange(last_tag[*node], cell.tag) != cell.tag)
          values[*node] = std::max(values[*node], field[cell.tag](space.nodes().points[*node], t));
    });
  });
  space.nodes().halo.synchronize(values, [](double a, double b) { return std::max(a, b); });
  return values;
}

}  // namespace specfrac
