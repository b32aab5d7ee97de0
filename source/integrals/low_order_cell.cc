// Averages the form over the one-sided differences at each node, which keeps it positive semidefinite.

#include "integrals/low_order_cell.h"

namespace specfrac {

LowOrderCell::LowOrderCell(int dimension, int degree, bool is_nodal)
    : dimension_(dimension),
      element_(ReferenceElement::get(cube_of_dimension(dimension), degree)),
      weight_ratios_(element_.n_nodes(), 1),
      point_of_node_(element_.n_nodes()),
      couplings_(element_.n_nodes()) {
  const UnitRule lobatto = lobatto_rule_on(element_.shape(), degree);
  const UnitRule gauss = gauss_rule_on(element_.shape(), degree + 1);
  for (int q = 0; q < element_.n_nodes(); ++q) {
    point_of_node_[element_.grid()[q]] = q;
    if (!is_nodal) weight_ratios_[q] = lobatto.weights[q] / gauss.weights[q];
  }
}

LowOrderCell::Reach LowOrderCell::reach(int point, int axis) const {
  const std::vector<double>& stations = element_.stations();
  const int side = static_cast<int>(stations.size());
  const int stride = std::array{1, side, side * side}[axis];
  const int k = point / stride % side;
  const int low = std::max(k - 1, 0);
  const int high = std::min(k + 1, side - 1);
  return {point + (low - k) * stride, point + (high - k) * stride, stations[k] - stations[low],
          stations[high] - stations[k]};
}

void LowOrderCell::couple(int i, int j, double weight) {
  if (i == j) return;
  for (const auto& [row, column] : {std::pair{i, j}, std::pair{j, i}}) {
    auto& own = couplings_[row];
    const auto entry =
        std::find_if(own.begin(), own.end(), [column = column](const auto& e) { return e.first == column; });
    (entry == own.end() ? own.emplace_back(column, 0) : *entry).second += weight;
  }
}

void LowOrderCell::append(const CellValues& values, const std::vector<Tensor>& diffusion, SparseRows& rows) {
  const Patch& cell = values.patch();
  for (auto& own : couplings_) own.clear();
  for (int q = 0; q < cell.n_points; ++q) {
    const auto& duals = values.jacobian(q).duals;
    const auto metric = [&](int a, int b) {
      return weight_ratios_[q] * cell.weights[q] * dot(duals[a], times(diffusion[q], duals[b]));
    };
    for (int a = 0; a < dimension_; ++a) {
      const Reach x = reach(q, a);
      const double along = metric(a, a) / (x.below + x.above);
      if (x.low != q) couple(q, x.low, along / x.below);
      if (x.high != q) couple(q, x.high, along / x.above);
      for (int b = 0; b < a; ++b) {
        if (std::pow(metric(a, b), 2) < 1e-20 * metric(a, a) * metric(b, b)) continue;
        // 2 (u₁ − u₂)(u₃ − u₄) = (u₁ − u₄)² + (u₂ − u₃)² − (u₁ − u₃)² − (u₂ − u₄)²
        const Reach y = reach(q, b);
        const double mixed = metric(a, b) / ((x.below + x.above) * (y.below + y.above));
        couple(x.high, y.low, mixed);
        couple(x.low, y.high, mixed);
        couple(x.high, y.high, -mixed);
        couple(x.low, y.low, -mixed);
      }
    }
  }
  for (int node = 0; node < cell.n_nodes; ++node) {
    double sum = 0;
    for (const auto& [point, weight] : couplings_[point_of_node_[node]]) {
      rows.add(element_.grid()[point], -weight);
      sum += weight;
    }
    rows.add(node, sum);
    rows.end_row();
  }
}

}  // namespace specfrac
