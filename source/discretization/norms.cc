// Integrals and norms as sums Σ w_q g(x_q) over the space's own quadrature.

#include "discretization/norms.h"

namespace specfrac {

double measure_of(const Space& space) {
  long double measure = 0;
  space.for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
    measure += std::accumulate(cell.weights, cell.weights + cell.n_points, 0.0);
  });
  return space.comm().sum(static_cast<double>(measure));
}

Statistics statistics_of(const Space& space, const Vector& u) {
  const Communicator& comm = space.comm();
  const double unit = std::max(largest_magnitude(comm, u), 1e-300);  // keeps the squares in range
  const double per_unit = 1 / unit;
  long double integral = 0;
  long double squares = 0;
  Vector values;
  space.for_each_cell(Accuracy::norm, [&](const Patch& cell) {
    double cell_integral = 0;
    double cell_squares = 0;
    cell.interpolate(u, values);
    for (int q = 0; q < cell.n_points; ++q) {
      const double value = values[q];
      cell_integral += cell.weights[q] * value;
      cell_squares += cell.weights[q] * (per_unit * value) * (per_unit * value);
    }
    integral += cell_integral;
    squares += cell_squares;
  });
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
    space.for_each_cell(Accuracy::error, [&](const Patch& cell) {
      const auto error_at = [&](double value, const Point& x) {
        const double error = std::abs(exact != nullptr ? value - (*exact)[cell.tag](x, t) : value);
        largest = std::max(largest, error);
        return error;
      };
      cell.interpolate(u, values);
      for (int q = 0; q < cell.n_points; ++q)
        squares += cell.weights[q] * std::pow(error_at(values[q], cell.points[q]), 2);
      for (const int* node = cell.nodes; node != cell.nodes + cell.n_nodes; ++node) {
        if (is_seen[*node] == 0) error_at(u[*node], space.nodes().points[*node]);
        is_seen[*node] = 1;
      }
    });
    gradient_squares = space.squared_gradient_error(u, exact, t);
  });
  return {std::sqrt(comm.sum(squares)), comm.max(largest), std::sqrt(comm.sum(squares + gradient_squares))};
}

}  // namespace specfrac
