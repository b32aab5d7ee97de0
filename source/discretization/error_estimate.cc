// Takes ‖e‖ and each cell's ∫ h² |∇e|² for the difference e of two solutions, and marks cells by the latter.

#include "discretization/error_estimate.h"

#include "discretization/cell_values.h"

namespace specfrac {

ErrorEstimate estimate_error(const Space& space, const Vector& u, const Space& enriched_space,
                             const Vector& enriched_u) {
  const Cells& cells = space.cells();
  const auto rule = [&](Shape shape) { return gauss_rule_on(shape, cells.degree + 2); };
  CellValues coarse(cells, space.nodes().points, rule);
  CellValues fine(enriched_space.cells(), enriched_space.nodes().points, rule);

  // Much of the L² error in a cell can be pollution from a distant corner, and refining that cell would not help.
  // The variation of the error across a cell, h |∇e|, shows where it is made.
  Vector variations(cells.size(), 0);
  double squares = 0;
  for (int c = 0; c < cells.size(); ++c) {
    const Patch& coarse_cell = coarse.on_cell(c);
    const Patch& fine_cell = fine.on_cell(c);
    for (int q = 0; q < fine_cell.n_points; ++q) {
      squares += fine_cell.weights[q] * std::pow(fine_cell.value_at(q, enriched_u) - coarse_cell.value_at(q, u), 2);
      const Point slopes = fine.unit_gradient_at(q, enriched_u) - coarse.unit_gradient_at(q, u);
      variations[c] += fine_cell.weights[q] * dot(slopes, slopes);
    }
  }
  squares = space.comm().sum(squares);
  const double all_variations = sum(space.comm(), variations);
  for (double& value : variations) value = all_variations > 0 ? std::sqrt(value / all_variations * squares) : 0;
  return {std::sqrt(squares), std::move(variations)};
}

std::vector<Mark> mark_cells(const Communicator& comm, const Vector& indicators, double fraction, int dimension,
                             int degree) {
  const auto squares_from = [&](double threshold) {
    double squares = 0;
    for (const double indicator : indicators) squares += indicator >= threshold ? indicator * indicator : 0;
    return comm.sum(squares);
  };
  const double total = squares_from(0);
  double low = 0;
  double high = std::sqrt(total);
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (squares_from(middle) >= fraction * total ? low : high) = middle;
  }
  const double threshold = 0.99 * low;  // cells that are equal by symmetry are treated alike, whatever the rounding
  const double growth = std::pow(2.0, degree + 1 + dimension / 2.0);  // from a child's indicator to its parent's
  std::vector<Mark> marks(indicators.size());
  std::transform(indicators.begin(), indicators.end(), marks.begin(), [&](double indicator) {
    return indicator >= threshold ? Mark::refine : 10 * growth * indicator < threshold ? Mark::coarsen : Mark::keep;
  });
  return marks;
}

}  // namespace specfrac
