// Gives each node of a cell its slot, and sums couplings over the cells.

#include "estimate/cell_pencil.h"

namespace specfrac {

Vector CellCouplings::times(const std::vector<int>& nodes, const Vector& x) const {
  Vector image(x.size(), 0);
  for_each(nodes, [&](int i, int j, double coupling) {
    image[i] += coupling * (x[j] - x[i]);
    image[j] -= coupling * (x[j] - x[i]);
  });
  return image;
}

CellSlots::CellSlots(const std::vector<int>& cell_nodes, const SparseMatrix& to_nodes)
    : halo(to_nodes.columns), of_nodes(cell_nodes.size()) {
  const SparseRows& rows = to_nodes.rows;
  dependents.end_row();
  std::vector<int> slots(rows.size(), halo.n_local());
  for (int node = 0; node < rows.size(); ++node) {
    const int first = rows.start[node];
    const int end = rows.start[node + 1];
    if (end == first + 1 && rows.value[first] == 1) {
      slots[node] = rows.column[first];
    } else if (end > first) {
      slots[node] = size();
      for (int k = first; k < end; ++k) dependents.add(rows.column[k], rows.value[k]);
      dependents.end_row();
    }
  }
  std::transform(cell_nodes.begin(), cell_nodes.end(), of_nodes.begin(), [&](int node) { return slots[node]; });
}

Vector CellPencil::diagonal(const CellCouplings& couplings, const Vector& sums) const {
  const auto& [halo, dependents, cell_slots] = slots;
  Vector entries(slots.size(), 0);
  couplings.for_each(cell_slots, [&](int i, int j, double coupling) {
    if (i == j) return;  // a period of one cell
    entries[i] -= coupling;
    entries[j] -= coupling;
  });
  for (int row = 0; row < dependents.size(); ++row)
    for (int k = dependents.start[row]; k < dependents.start[row + 1]; ++k)
      entries[dependents.column[k]] += dependents.value[k] * dependents.value[k] * entries[halo.n_local() + row];
  halo.collect(entries.data());
  entries.resize(halo.n_owned());
  if (!sums.empty()) add_scaled(entries, 1, sums);
  return entries;
}

}  // namespace specfrac
