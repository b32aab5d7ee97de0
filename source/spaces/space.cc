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

GlobalIndex Space::n_independent_nodes() const {
  const int n_owned = nodes_.halo.n_owned();
  const auto is_owned = [&](const HangingNode& hanging) { return hanging.node < n_owned; };
  return comm().total(n_owned - std::count_if(nodes_.hanging.begin(), nodes_.hanging.end(), is_owned));
}

const Vector& Space::node_volumes() const {
  if (!node_volumes_) node_volumes_ = integrate_shapes();
  return *node_volumes_;
}

/// Each range has a whole vector, so a few threads do.
Vector Space::sum_over_cells(std::size_t grain, const std::function<Vector(long first, long end)>& integrate) const {
  std::vector<Vector> parts = Ranges(n_patches(), std::max<std::size_t>(grain, n_patches() / 16)).map(integrate);
  for (std::size_t part = 1; part < parts.size(); ++part) add_scaled(parts[0], 1, parts[part]);
  return std::move(parts[0]);
}

Vector Space::integrate_shapes() const {
  return sum_over_cells(grain_of_cells(), [&](long first, long end) {
    Vector volumes(n_nodes(), 0);
    const auto one = [](const Point& /*point*/) { return 1; };
    for_some_cells(Accuracy::matrix, first, end, [&](const Patch& cell) { add_load(cell, one, volumes); });
    return volumes;
  });
}

std::array<long double, 2> Space::moments(const Vector& u, double scale) const {
  const auto parts =
      Ranges(n_patches(), grain_of_cells()).map([&](long first, long end) { return moments_on(first, end, u, scale); });
  std::array<long double, 2> sums{};
  for (const auto& part : parts) sums = {sums[0] + part[0], sums[1] + part[1]};
  return sums;
}

std::array<long double, 2> Space::moments_on(long first, long end, const Vector& u, double scale) const {
  std::array<long double, 2> sums{};
  Vector values;
  for_some_cells(Accuracy::norm, first, end, [&](const Patch& cell) {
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
