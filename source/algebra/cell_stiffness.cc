// Orders the cells, shares them out among the threads, and gives their nodes slots.

#include "algebra/cell_stiffness.h"

#include <cmath>
#include <utility>

#include "base/threads.h"

namespace specfrac {
namespace {

/// By the unknown of their middle node, so that a pass over the cells walks through the vectors.
std::vector<int> order_of_cells(const TensorCells& cells, const SparseRows& map) {
  int middle = 0;
  for (int axis = 0; axis < cells.dimension; ++axis) middle += cells.side() / 2 * cells.stride(axis);
  std::vector<std::pair<int, int>> keys;
  for (long cell = 0; cell < cells.size(); ++cell) {
    const int node = cells.nodes[cell * cells.nodes_per_cell() + middle];
    keys.emplace_back(map.start[node + 1] > map.start[node] ? map.column[map.start[node]] : 0, cell);
  }
  std::sort(keys.begin(), keys.end());
  std::vector<int> order(keys.size());
  std::transform(keys.begin(), keys.end(), order.begin(), [](const auto& key) { return key.second; });
  return order;
}

/// Calls add(cell, its slots) for each cell, on all threads.
template <typename Add>
void for_each_slotted_cell(const CellStiffness& s, const Add& add) {
  for_each_part(static_cast<int>(s.parts.size()), [&](int part) {
    for (long k = s.parts[part].first; k < s.parts[part].end; ++k)
      add(s.order[k], &s.slots[k * s.cells->nodes_per_cell()]);
  });
}

}  // namespace

CellStiffness::CellStiffness(std::shared_ptr<const TensorCells> own_cells, const SparseMatrix& map,
                             const Vector& zero_order)
    : cells(std::move(own_cells)),
      columns(map.columns),
      order(order_of_cells(*cells, map.rows)),
      diagonal(columns.n_local(), 0) {
  const SparseRows& rows = map.rows;
  const int per_cell = cells->nodes_per_cell();
  const Ranges ranges(order.size(), 1 + 2 * grain_of_rows / per_cell);
  std::vector<int> part_of_unknown(columns.n_local(), -1);
  std::vector<int> slot_of_node(rows.size(), -1);
  slots.reserve(cells->nodes.size());
  for (int part = 0; part < ranges.count(); ++part) {
    const int first_extra = extras.size();
    const auto new_extra = [&] {
      extras.end_row();
      diagonal.push_back(0);
      return static_cast<int>(diagonal.size()) - 1;
    };
    const int fixed = new_extra();
    const auto slot_for = [&](int node) {
      const int first = rows.start[node];
      if (first == rows.start[node + 1]) return fixed;
      if (slot_of_node[node] > fixed) return slot_of_node[node];
      if (rows.start[node + 1] == first + 1 && rows.value[first] == 1) {
        int& user = part_of_unknown[rows.column[first]];
        if (user < 0) user = part;
        if (user == part) return rows.column[first];
      }
      for (int k = first; k < rows.start[node + 1]; ++k) extras.add(rows.column[k], rows.value[k]);
      return new_extra();
    };
    for (long k = ranges.first(part); k < ranges.first(part + 1); ++k) {
      for (int q = 0; q < per_cell; ++q) {
        const int node = cells->nodes[std::size_t{1} * order[k] * per_cell + q];
        slots.push_back(slot_for(node));
        if (std::exchange(slot_of_node[node], slots.back()) < 0) diagonal[slots.back()] += zero_order[node];
      }
    }
    parts.push_back({ranges.first(part), ranges.first(part + 1), first_extra, extras.size()});
  }
}

Vector CellStiffness::times(const Vector& x) const {
  Vector values = columns.with_ghosts(x);
  const Vector of_extras = multiply(extras, values);
  values.insert(values.end(), of_extras.begin(), of_extras.end());
  Vector y(values.size(), 0);
  add_product(y, diagonal, values);
  for_each_slotted_cell(*this, [&](long cell, const int* own) { cells->add_product(cell, own, values, y); });
  for (int e = 0; e < extras.size(); ++e)
    for (int k = extras.start[e]; k < extras.start[e + 1]; ++k)
      y[extras.column[k]] += extras.value[k] * y[columns.n_local() + e];
  columns.collect(y.data());
  y.resize(x.size());
  return y;
}

/// (Σ c_j x_j)² ≤ Σ |c_j| · Σ |c_j| x_j² for an extra slot.
Vector CellStiffness::bound() const {
  Vector y = diagonal;
  for (double& value : y) value = std::abs(value);
  for_each_slotted_cell(*this, [&](long cell, const int* own) { cells->add_bound(cell, own, y); });
  for (int e = 0; e < extras.size(); ++e) {
    double magnitude = 0;
    for (int k = extras.start[e]; k < extras.start[e + 1]; ++k) magnitude += std::abs(extras.value[k]);
    for (int k = extras.start[e]; k < extras.start[e + 1]; ++k)
      y[extras.column[k]] += magnitude * std::abs(extras.value[k]) * y[columns.n_local() + e];
  }
  columns.collect(y.data());
  y.resize(columns.n_owned());
  return y;
}

}  // namespace specfrac
