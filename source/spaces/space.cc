// What all spaces share: integrals by their own quadrature, interpolation at the nodes, and normal numbers for noise.

#include "spaces/space.h"

#include <utility>

#include "base/hash.h"

namespace specfrac {

std::vector<int> Space::owned_nodes() const {
  std::vector<int> nodes(nodes_.halo.n_owned());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

const Vector& Space::node_volumes() const {
  if (!node_volumes_) node_volumes_ = integrate_shapes();
  return *node_volumes_;
}

Vector Space::integrate_shapes() const {
  Vector volumes(n_nodes(), 0);
  const auto one = [](const Point& /*point*/) { return 1; };
  for_each_cell(Accuracy::matrix, [&](const Patch& cell) { add_load(cell, one, volumes); });
  return volumes;
}

std::array<long double, 2> Space::moments(const Vector& u, double scale) const {
  std::array<long double, 2> sums{};
  Vector values;
  for_each_cell(Accuracy::norm, [&](const Patch& cell) {
    double integral = 0;
    double squares = 0;
    cell.interpolate(u, values);
    for (int q = 0; q < cell.n_points; ++q) {
      integral += cell.weights[q] * values[q];
      squares += cell.weights[q] * (scale * values[q]) * (scale * values[q]);
    }
    sums[0] += integral;
    sums[1] += squares;
  });
  return sums;
}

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
