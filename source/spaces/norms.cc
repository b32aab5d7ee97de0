// Integrals and norms as sums Σ w_q g(x_q) over the space's own quadrature.

#include "spaces/norms.h"

namespace specfrac {

double measure_of(const Space& space) {
  const Vector& volumes = space.node_volumes();
  return space.comm().sum(static_cast<double>(std::accumulate(volumes.begin(), volumes.end(), 0.0L)));
}

Statistics statistics_of(const Space& space, const Vector& u) {
  const Communicator& comm = space.comm();
  const double unit = std::max(largest_magnitude(comm, u), 1e-300);  // keeps the squares in range
  const auto [integral, squares] = space.moments(u, 1 / unit);
  const auto [least, greatest] = std::minmax_element(u.begin(), u.end());
  return {comm.min(u.empty() ? HUGE_VAL : *least), comm.max(u.empty() ? -HUGE_VAL : *greatest),
          comm.sum(static_cast<double>(integral)), unit * std::sqrt(comm.sum(static_cast<double>(squares)))};
}

ErrorNorms error_of(const Space& space, const Vector& u, const Field* exact, double t) {
  double squares = 0;
  double largest = 0;
  double gradient_squares = 0;
  const Communicator& comm = space.comm();
  comm.agree([&] {
    std::vector<char> is_seen(u.size(), 0);
    Vector values;
    Vector exact_values;
    space.for_each_cell(Accuracy::error, [&](const Patch& cell) {
      cell.interpolate(u, values);
      if (exact != nullptr) {
        (*exact)[cell.tag].evaluate(cell.points, cell.n_points, t, exact_values);
        add_scaled(values, -1, exact_values);
      }
      for (int q = 0; q < cell.n_points; ++q) {
        squares += cell.weights[q] * values[q] * values[q];
        largest = std::max(largest, std::abs(values[q]));
      }
      for (const int* node = cell.nodes; node != cell.nodes + cell.n_nodes; ++node) {
        if (is_seen[*node] != 0) continue;
        is_seen[*node] = 1;
        const double at_node = exact != nullptr ? (*exact)[cell.tag](space.nodes().points[*node], t) : 0;
        largest = std::max(largest, std::abs(u[*node] - at_node));
      }
    });
    gradient_squares = space.squared_gradient_error(u, exact, t);
  });
  return {std::sqrt(comm.sum(squares)), comm.max(largest), std::sqrt(comm.sum(squares + gradient_squares))};
}

}  // namespace specfrac
