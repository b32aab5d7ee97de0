// Collects the quadrature points of like cells, evaluates the formula there, and integrates.

#include "integrals/bulk_load.h"

namespace specfrac {

void BulkLoad::add(const Patch& cell) {
  constexpr std::size_t enough_points = 256;
  if (cell.tag != pattern_.tag || cell.shapes != pattern_.shapes || cell.tensor != nullptr ||
      points_.size() >= enough_points)
    flush();
  if (cell.tensor != nullptr) {  // it has points enough by itself
    f_[cell.tag].evaluate(cell.points, cell.n_points, t_, values_);
    for (int q = 0; q < cell.n_points; ++q) values_[q] *= cell.weights[q];
    cell.integrate(values_);
    for (int i = 0; i < cell.n_nodes; ++i) load_[cell.nodes[i]] += values_[i];
    return;
  }
  if (points_.empty()) {
    pattern_ = cell;
    shapes_.assign(cell.shapes, cell.shapes + std::size_t{1} * cell.n_points * cell.n_nodes);
  }
  nodes_.insert(nodes_.end(), cell.nodes, cell.nodes + cell.n_nodes);
  points_.insert(points_.end(), cell.points, cell.points + cell.n_points);
  weights_.insert(weights_.end(), cell.weights, cell.weights + cell.n_points);
}

void BulkLoad::flush() {
  if (points_.empty()) return;
  f_[pattern_.tag].evaluate(points_.data(), static_cast<int>(points_.size()), t_, values_);
  const int* nodes = nodes_.data();
  for (std::size_t first = 0; first < points_.size(); first += pattern_.n_points, nodes += pattern_.n_nodes) {
    for (int i = 0; i < pattern_.n_nodes; ++i) {
      double sum = 0;
      for (int q = 0; q < pattern_.n_points; ++q)
        sum += weights_[first + q] * values_[first + q] * shapes_[q * pattern_.n_nodes + i];
      load_[nodes[i]] += sum;
    }
  }
  nodes_.clear();
  points_.clear();
  weights_.clear();
}

Vector BulkLoad::finish() {
  flush();
  return std::move(load_);
}

}  // namespace specfrac
