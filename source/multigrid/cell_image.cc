// Takes the diagonal terms row by row, then the cells part by part, and then sums over the parts and the ranks.

#include "multigrid/cell_image.h"

namespace specfrac {

CellImage::CellImage(const Pencil& pencil, int widest) : pencil_(pencil), stiffness_(*pencil.cell_stiffness) {
  image_.allocate(widest * stiffness_.diagonal.size());
  extra_values_.allocate(std::size_t{1} * widest * stiffness_.extras.size());
}

CellsView CellImage::view(int part) const {
  const TensorCells& cells = *stiffness_.cells;
  const auto [first, end, first_extra, end_extra] = stiffness_.parts[part];
  return {cells.dimension,
          cells.side(),
          cells.slopes.data(),
          cells.metrics.data(),
          end - first,
          stiffness_.order.data() + first,
          stiffness_.slots.data() + first * cells.nodes_per_cell(),
          stiffness_.columns.n_local(),
          stiffness_.extras.view(),
          first_extra,
          end_extra,
          stiffness_.diagonal.data()};
}

template <typename Real>
PerBatch<double> CellImage::multiply(const CellKernels<Real>& kernels, int width, const PerBatch<double>& shifts,
                                     Real* p) {
  const Halo& columns = stiffness_.columns;
  columns.update_ghosts(p, width);
  PerBatch<double> energy{};
  const auto start = [&](long first, long end, const double* mass, double* sums) {
    kernels.start(first, end, stiffness_.diagonal.data(), mass, shifts.data(), p, data(), sums);
  };
  const Ranges rows(columns.n_owned(), grain_of_rows);
  sum_over_parts(rows.count(), energy, [&](int part, double* sums) {
    start(rows.first(part), rows.first(part + 1), pencil_.mass.data(), sums);
  });
  start(columns.n_owned(), columns.n_local(), nullptr, energy.data());
  const int parts = static_cast<int>(stiffness_.parts.size());
  sum_over_parts(parts, energy,
                 [&](int part, double* sums) { kernels.add_cells(view(part), p, extra_values_.data(), data(), sums); });
  for (int part = 0; part < parts; ++part) kernels.add_extras(view(part), data());
  columns.collect(data(), width);
  return energy;
}

template PerBatch<double> CellImage::multiply(const CellKernels<float>&, int, const PerBatch<double>&, float*);
template PerBatch<double> CellImage::multiply(const CellKernels<double>&, int, const PerBatch<double>&, double*);

}  // namespace specfrac
