// Averages the form over the one-sided differences at each node, which keeps it positive semidefinite. That leaves
// central differences in the mixed terms.

#include "integrals/low_order_rows.h"

#include "base/threads.h"

namespace specfrac {
namespace {

/// An axis whose squared cosines with the others add up to less counts as upright. Its mixed terms would cost more in
/// each cycle than they save in iterations. Dropping all terms of an axis keeps the metric positive definite.
constexpr double least_skew = 0.15;

char skewed_axes_of(const TensorCells& cells, long cell) {
  const int dimension = cells.dimension;
  int axes = 0;
  const double* metric = cells.metrics_of(cell);
  for (int q = cells.nodes_per_cell(); q > 0; --q, metric += cells.metric_size()) {
    for (int a = 0; a < dimension; ++a) {
      double skew = 0;
      for (int b = 0; b < dimension; ++b)
        if (b != a) skew += metric[metric_entry(dimension, a, b)] / metric[b] * metric[metric_entry(dimension, a, b)];
      if (skew > least_skew * metric[a]) axes |= 1 << a;
    }
  }
  return static_cast<char>(axes);
}

}  // namespace

LowOrderRows::LowOrderRows(const TensorCells& cells)
    : cells_(cells), strides_{cells.stride(0), cells.stride(1), cells.stride(2)}, skewed_axes_(cells.size()) {
  const Vector& x = cells.stations;
  const int side = cells.side();
  for (int k = 0; k < side; ++k) {
    const int low = std::max(k - 1, 0);
    const int high = std::min(k + 1, side - 1);
    reaches_.push_back({low - k, high - k, 1 / (x[high] - x[low]), high > k ? 1 / (x[high] - x[k]) : 0});
  }
  for (int q = 0; q < cells.nodes_per_cell(); ++q) stations_.push_back({q % side, q / side % side, q / side / side});
  for_each_index(cells.size(), 1 + grain_of_rows / stations_.size(),
                 [&](long cell) { skewed_axes_[cell] = skewed_axes_of(cells, cell); });
}

void LowOrderRows::add(long cell, int point, RowAccumulator& row) const {
  const int dimension = cells_.dimension;
  const int* nodes = &cells_.nodes[cell * stations_.size()];
  const long size = cells_.metric_size();
  const double* metrics = &cells_.metrics[cell * stations_.size() * size];
  const auto is_skewed = [axes = skewed_axes_[cell]](int a) { return (axes >> a & 1) == 1; };
  double diagonal = 0;
  for (int a = 0; a < dimension; ++a) {
    const int k = stations_[point][a];
    for (const int side : {-1, 1}) {
      const int step = side < 0 ? reaches_[k].low : reaches_[k].high;
      const int q = point + step * strides_[a];
      const double inverse_span = reaches_[k + step].inverse_span;
      if (step != 0) {
        const double weight =
            reaches_[std::min(k, k + step)].inverse_gap *
            (metrics[point * size + a] * reaches_[k].inverse_span + metrics[q * size + a] * inverse_span);
        row.add(nodes[q], -weight);
        diagonal += weight;
      }
      // The central difference at q has this node at its far end, or at the end of the cell at its near one.
      const double along = (step != 0 ? -side : side) * inverse_span;
      for (int b = 0; b < dimension && is_skewed(a); ++b) {
        if (b == a || !is_skewed(b)) continue;
        const Reach& across = reaches_[stations_[point][b]];
        const double mixed = along * metrics[q * size + metric_entry(dimension, a, b)] * across.inverse_span;
        row.add(nodes[q + across.high * strides_[b]], mixed);
        row.add(nodes[q + across.low * strides_[b]], -mixed);
      }
    }
  }
  row.add(nodes[point], diagonal);
}

std::vector<int> LowOrderRows::terms_per_row() const {
  std::vector<int> terms;
  for (const char axes : skewed_axes_) {
    const int skewed = __builtin_popcount(axes);
    terms.push_back(2 * cells_.dimension + 1 + 4 * skewed * (skewed - 1));
  }
  return terms;
}

}  // namespace specfrac
