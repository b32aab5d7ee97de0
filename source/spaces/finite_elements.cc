// Integrates over cells and faces for Lagrange elements (survey §3.1).

#include "spaces/finite_elements.h"

#include "base/hash.h"
#include "integrals/cell_matrix.h"
#include "integrals/jumps.h"
#include "integrals/low_order_rows.h"
#include "integrals/lumping.h"
#include "spaces/node_order.h"

namespace specfrac {
namespace {

Tensor inverse_of(const Tensor& a) {
  const double determinant = dot(a[0], cross(a[1], a[2]));
  return {(1 / determinant) * cross(a[1], a[2]), (1 / determinant) * cross(a[2], a[0]),
          (1 / determinant) * cross(a[0], a[1])};
}

Tensor harmonic_mean(const Patch& cell, const Expression& diffusion, int space_dimension) {
  const double volume = std::accumulate(cell.weights, cell.weights + cell.n_points, 0.0);
  Tensor mean{};
  for (int q = 0; q < cell.n_points; ++q) {
    const Tensor inverse = inverse_of(diffusion_at(diffusion, cell.points[q], space_dimension));
    for (int d = 0; d < 3; ++d) mean[d] = mean[d] + (cell.weights[q] / volume) * inverse[d];
  }
  return inverse_of(mean);
}

/// Along each axis, for a cell that a jump cuts through.
int parts_for_jump(int dimension) { return std::array{64, 8, 4}[dimension - 1]; }

/// G at the points of the cell that `values` stands on, with the weights times these ratios.
void put_metrics(const CellValues& values, const std::vector<Tensor>& diffusion, const Vector& weight_ratios,
                 int dimension, double* metrics) {
  const Patch& cell = values.patch();
  for (int q = 0; q < cell.n_points; ++q, metrics += dimension * (dimension + 1) / 2) {
    const auto& duals = values.jacobian(q).duals;
    for (int a = 0; a < dimension; ++a) {
      const Point flux = (weight_ratios[q] * cell.weights[q]) * times(diffusion[q], duals[a]);
      for (int b = 0; b <= a; ++b) metrics[metric_entry(dimension, a, b)] = dot(duals[b], flux);
    }
  }
}

/// By the midpoint rule.
double rough_measure(const Communicator& comm, const Cells& cells, const std::vector<Point>& points) {
  CellValues values(cells, points, [](Shape shape) { return gauss_rule_on(shape, 1); });
  double measure = 0;
  comm.agree([&] {
    for (int c = 0; c < cells.size(); ++c) measure += values.on_cell(c).weights[0];
  });
  return comm.sum(measure);
}

}  // namespace

FiniteElements::FiniteElements(const Mesh& mesh, const MeshTraits& traits, int degree, bool is_lumped, DataCare care,
                               Curving curving)
    : FiniteElements(mesh.layout(degree, curving), mesh, traits, is_lumped, care) {}

FiniteElements::FiniteElements(Layout layout, const Mesh& mesh, const MeshTraits& traits, bool is_lumped, DataCare care)
    : Space(std::move(layout.nodes)),
      mesh_(mesh),
      cells_(std::move(layout.cells)),
      faces_(std::move(layout.faces)),
      n_cells_(comm().total(cells_.size())),
      dimension_(traits.dimension),
      space_dimension_(traits.space_dimension),
      is_lumped_(is_lumped),
      care_(care) {
  if (care.for_large_cells) measure_ = rough_measure(comm(), cells_, nodes().points);
}

UnitRule FiniteElements::rule_on(Shape shape, Accuracy accuracy) const {
  if (accuracy == Accuracy::nodes) return gauss_rule_on(shape, 1);
  if (accuracy == Accuracy::matrix && is_nodal()) return nodal_rule_on(shape, cells_.degree);
  return gauss_rule_on(shape, cells_.degree + (accuracy != Accuracy::error ? 1 : dimension_ == 3 ? 2 : 3));
}

CellValues FiniteElements::values(Accuracy accuracy) const {
  return {cells_, nodes().points, [this, accuracy](Shape shape) { return rule_on(shape, accuracy); }};
}

CellValues FiniteElements::composite_values(int parts) const {
  return {cells_, nodes().points,
          [points = cells_.degree + 1, parts](Shape shape) { return composite_rule_on(shape, points, parts); }};
}

void FiniteElements::for_some_cells(Accuracy accuracy, long first, long end, const PatchVisitor& visit) const {
  CellValues cell_values = values(accuracy);
  for (auto cell = static_cast<int>(first); cell < end; ++cell) visit(cell_values.on_cell(cell));
}

void FiniteElements::for_cells_of_load(const Field& f, double t, long first, long end,
                                       const PatchVisitor& visit) const {
  struct Rule {
    CellValues values;
    LumpedTests tests;
  };
  std::map<int, Rule> rules;
  const auto on_parts = [&](int cell, int parts) {
    if (rules.count(parts) == 0)
      rules.emplace(parts, Rule{parts == 1 ? values(Accuracy::load) : composite_values(parts), {}});
    Rule& rule = rules.at(parts);
    Patch patch = rule.values.on_cell(cell);
    if (is_nodal()) rule.tests.put_into(patch, cells_.shapes[cell]);
    return patch;
  };
  CutFinder finder(cells_, nodes().points);
  Vector weights;
  for (auto cell = static_cast<int>(first); cell < end; ++cell) {
    Patch patch = on_parts(cell, 1);
    if (care_.for_jumps && !f[patch.tag].is_constant()) {
      // So many points in the whole domain see a narrow source on however coarse a mesh.
      const double volume = std::accumulate(patch.weights, patch.weights + patch.n_points, 0.0);
      const double wanted = std::array{2e4, 4e5, 2e6}[dimension_ - 1] * volume / measure_ / patch.n_points;
      const bool is_cut = finder.is_cut(cell, f);
      int parts = is_cut ? parts_for_jump(dimension_) : 1;
      while (care_.for_large_cells && std::pow(2 * parts, dimension_) < wanted) parts *= 2;
      if (parts > 1) patch = on_parts(cell, parts);
      if (is_cut && !is_simplex(cells_.shapes[cell])) {
        weights =
            weights_across_jumps(patch, composite_rule_on(Shape::line, cells_.degree + 1, parts), f[patch.tag], t);
        patch.weights = weights.data();
      }
    }
    visit(patch);
  }
}

void FiniteElements::for_each_face(Accuracy accuracy, const PatchVisitor& visit) const {
  CellValues cell_values = values(accuracy);
  for (const BoundaryFace& face : faces_) visit(cell_values.on_face(face));
}

void FiniteElements::CellMatrices::add_row(const Cells& cells, int cell, int node, RowAccumulator& row) const {
  const int* cell_nodes = cells.nodes_of(cell);
  for (int own = first_rows[cell] + node, k = rows.start[own]; k < rows.start[own + 1]; ++k)
    row.add(cell_nodes[rows.column[k]], rows.value[k]);
}

FiniteElements::CellMatrices FiniteElements::cell_matrices(const Field& diffusion, bool shares_rows,
                                                           const CellVisitor& visit) const {
  std::vector<int> first_rows(cells_.size());
  const Ranges ranges(cells_.size(), diffusion.grain(grain_of_cells()));
  std::vector<SparseRows> parts = ranges.map([&](long first, long end) {
    SparseRows rows;
    CellValues cell_values(cells_, nodes().points, [&](Shape shape) {
      return is_nodal() ? nodal_stiffness_rule_on(shape, cells_.degree) : gauss_rule_on(shape, cells_.degree + 1);
    });
    CellValues samples = composite_values(parts_for_jump(dimension_));
    CutFinder finder(cells_, nodes().points);
    std::vector<Tensor> a;
    for (auto c = static_cast<int>(first); c < end; ++c) {
      if (c == first + (end - first) / 16 + 1)
        rows.reserve(18 * rows.start.size(), 18 * rows.value.size());  // spares the copies
      const Patch& cell = cell_values.on_cell(c);
      const Expression& formula = diffusion[cell.tag];
      if (shares_rows && cell_values.repeats_geometry() && cell.tag == cells_.materials[c - 1] &&
          formula.is_constant()) {
        first_rows[c] = first_rows[c - 1];
        continue;
      }
      if (care_.for_cuts && finder.is_cut(c, diffusion)) {
        a.assign(cell.n_points, harmonic_mean(samples.on_cell(c), formula, space_dimension_));
      } else if (formula.is_constant()) {
        a.assign(cell.n_points, diffusion_at(formula, cell.points[0], space_dimension_));
      } else {
        diffusion_at(formula, (formula.may_jump() ? drawn_inwards(cell) : cell).points, cell.n_points, space_dimension_,
                     a);
      }
      const int before = rows.size();
      visit(c, cell_values, a, rows);
      first_rows[c] = rows.size() > before ? before : -1;
    }
    return rows;
  });
  for (int part = 1, before = parts[0].size(); part < ranges.count(); before += parts[part++].size())
    for (long c = ranges.first(part); c < ranges.first(part + 1); ++c) first_rows[c] += first_rows[c] < 0 ? 0 : before;
  return {stacked(std::move(parts)), std::move(first_rows)};
}

/// Row by row, from the cells around each node, which needs no pattern beforehand.
template <typename AddRow>
SparseRows FiniteElements::assemble(std::size_t entries, const AddRow& add_row, const std::vector<int>& efforts) const {
  std::vector<std::size_t> starts(n_nodes() + 2, 0);
  for (const int node : cells_.nodes) ++starts[node + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<int, int>> around(cells_.nodes.size());  // cell, node of the cell
  for (int c = 0; c < cells_.size(); ++c)
    for (std::size_t k = cells_.start[c]; k < cells_.start[c + 1]; ++k)  // which moves each start to its place
      around[starts[cells_.nodes[k] + 1]++] = {c, k - cells_.start[c]};
  const Ranges ranges(n_nodes(), grain_of_rows);
  std::vector<long> efforts_before{0};  // of each node
  for (int node = 0; node < n_nodes() && !efforts.empty() && ranges.count() > 1; ++node) {
    efforts_before.push_back(efforts_before.back() + 30);  // for sorting and storing the row
    for (std::size_t k = starts[node]; k < starts[node + 1]; ++k) efforts_before.back() += efforts[around[k].first];
  }
  const auto balanced = [&](long node) -> long {
    if (efforts_before.size() == 1 || node == n_nodes()) return node;
    return std::lower_bound(efforts_before.begin(), efforts_before.end(), efforts_before.back() * node / n_nodes()) -
           efforts_before.begin();
  };
  return rows_by_ranges(ranges, [&](long even_first, long even_end) {
    const long first = balanced(even_first);
    const long end = balanced(even_end);
    SparseRows matrix;
    matrix.reserve(end - first, room_for_range(first, end, n_nodes(), entries));
    RowAccumulator row(n_nodes());
    for (long node = first; node < end; ++node) {
      for (std::size_t k = starts[node]; k < starts[node + 1]; ++k) add_row(around[k].first, around[k].second, row);
      row.move_to(matrix);
    }
    return matrix;
  });
}

SparseRows FiniteElements::assemble(const CellMatrices& matrices) const {
  std::size_t entries = 0;
  for (int c = 0; c < cells_.size(); ++c) {
    const int* start = &matrices.rows.start[matrices.first_rows[c]];
    entries += start[cells_.start[c + 1] - cells_.start[c]] - start[0];
  }
  return assemble(cells_.degree > 1 ? entries : entries / 2,
                  [&](int cell, int node, RowAccumulator& row) { matrices.add_row(cells_, cell, node, row); });
}

PairedRows FiniteElements::diffusion_matrix(const Field& diffusion) const {
  return {assemble(cell_matrices(
      diffusion, true, [&](int /*cell*/, const CellValues& values, const std::vector<Tensor>& a, SparseRows& rows) {
        append_cell_matrix(values, a, is_lumped_, rows);
      }))};
}

SparseRows FiniteElements::mass_matrix() const {
  SparseRows rows;
  std::vector<int> first_rows(cells_.size());
  CellValues cell_values = values(Accuracy::matrix);
  Vector pairs;
  for (int c = 0; c < cells_.size(); ++c) {
    const Patch& cell = cell_values.on_cell(c);
    first_rows[c] = cell_values.repeats_geometry() ? first_rows[c - 1] : rows.size();
    if (cell_values.repeats_geometry()) continue;
    cell.integrate_pairs(weighted(cell, [](const Point& /*point*/) { return 1; }), pairs);
    for (int i = 0; i < cell.n_nodes; ++i) {
      for (int j = 0; j < cell.n_nodes; ++j) rows.add(j, pairs[i * cell.n_nodes + j]);
      rows.end_row();
    }
  }
  return assemble({std::move(rows), std::move(first_rows)});
}

std::optional<HighOrderDiffusion> FiniteElements::high_order_diffusion(const Field& diffusion) const {
  if (cells_.degree < 3 && !has_layers()) return std::nullopt;
  const ReferenceElement& element = ReferenceElement::get(cube_of_dimension(dimension_), cells_.degree);
  const std::vector<int>& grid = element.grid();
  // Gauss's rule lends its values to as many Gauss-Lobatto points.
  Vector weight_ratios = lobatto_rule_on(element.shape(), cells_.degree).weights;
  const Vector gauss_weights = gauss_rule_on(element.shape(), cells_.degree + 1).weights;
  std::vector<int> point_of_node(grid.size());
  for (int q = 0; q < element.n_nodes(); ++q) {
    weight_ratios[q] = is_nodal() ? 1 : weight_ratios[q] / gauss_weights[q];
    point_of_node[grid[q]] = q;
  }
  auto tensor =
      std::make_shared<TensorCells>(TensorCells{dimension_,
                                                element.stations(),
                                                lagrange_slopes(element.stations(), element.stations()).entries,
                                                std::vector<int>(cells_.nodes.size()),
                                                {}});
  tensor->metrics = zeros<double>(cells_.nodes.size() * tensor->metric_size());
  const CellMatrices uneven = cell_matrices(
      diffusion, false, [&](int cell, const CellValues& values, const std::vector<Tensor>& a, SparseRows& rows) {
        const std::size_t first = cells_.start[cell];
        for (std::size_t q = 0; q < grid.size(); ++q) tensor->nodes[first + q] = cells_.nodes[first + grid[q]];
        put_metrics(values, a, weight_ratios, dimension_, &tensor->metrics[first * tensor->metric_size()]);
        // Differences cannot stand in for the derivatives of a polynomial where the diffusion is uneven.
        if (!diffusion[cells_.materials[cell]].is_constant() && !is_even(a))
          append_cell_matrix(values, a, is_lumped_, rows);
      });
  const LowOrderRows differences(*tensor);
  const std::size_t entries = n_nodes() * (std::size_t{2} * dimension_ * dimension_ + 1) + uneven.rows.value.size();
  SparseRows low_order = assemble(
      entries,
      [&](int cell, int node, RowAccumulator& row) {
        uneven.first_rows[cell] < 0 ? differences.add(cell, point_of_node[node], row)
                                    : uneven.add_row(cells_, cell, node, row);
      },
      differences.terms_per_row());
  if (!is_nodal() || dimension_ == 1) return HighOrderDiffusion{std::move(low_order), nullptr, nullptr};
  const auto upright_matrix = [this, tensor, point_of_node] {
    return assemble(
        n_nodes() * (dimension_ * (cells_.degree + std::size_t{1}) + 1),
        [&](int cell, int node, RowAccumulator& row) { tensor->add_upright_row(cell, point_of_node[node], row); });
  };
  return HighOrderDiffusion{std::move(low_order), tensor, upright_matrix};
}

/// Σ w_q |J⁻ᵀ (∇_ξ u − ∇_ξ exact)|²
double FiniteElements::squared_gradient_error(const Vector& u, const Field* exact, double t) const {
  constexpr double step = 1e-4;  // of the central differences, in reference coordinates, so that they stay in the cell
  CellValues cell_values = values(Accuracy::error);
  double sum = 0;
  std::vector<Point> gradients;
  std::vector<Point> around;
  Vector exact_values;
  for (int c = 0; c < cells_.size(); ++c) {
    const Patch& cell = cell_values.on_cell(c);
    cell_values.unit_gradients_of(u, gradients);
    around.clear();
    for (int q = 0; exact != nullptr && q < cell.n_points; ++q)
      for (int d = 0; d < dimension_; ++d)
        for (const double offset : {step, -step})
          around.push_back(cell.points[q] + offset * cell_values.jacobian(q).tangents[d]);
    if (exact != nullptr) (*exact)[cell.tag].evaluate(around.data(), static_cast<int>(around.size()), t, exact_values);
    for (int q = 0, k = 0; q < cell.n_points; ++q) {
      const Jacobian& jacobian = cell_values.jacobian(q);
      Point slopes{};
      for (int d = 0; exact != nullptr && d < dimension_; ++d, k += 2)
        slopes[d] = (exact_values[k] - exact_values[k + 1]) / (2 * step);
      const Point error = jacobian.gradient(gradients[q] - slopes);
      sum += cell.weights[q] * dot(error, error);
    }
  }
  return sum;
}

std::vector<int> FiniteElements::solver_order(const SparseRows& matrix) const {
  return local_order(matrix, nodes().points, nodes().halo.n_owned(), dimension_);
}

std::vector<std::int64_t> FiniteElements::node_keys() const {
  const std::vector<std::uint64_t> cell_keys = mesh_.cell_keys();
  std::vector<std::int64_t> keys(n_nodes(), 0);
  for (int c = 0; c < cells_.size(); ++c)
    for (std::size_t k = cells_.start[c]; k < cells_.start[c + 1]; ++k)
      keys[cells_.nodes[k]] =
          std::max(keys[cells_.nodes[k]], static_cast<std::int64_t>(mix(cell_keys[c], k - cells_.start[c]) >> 1U));
  return keys;
}

Vector FiniteElements::consistent_noise(std::uint64_t seed) const {
  // Σ_q √w_q φ_i(x_q) ξ_q has the covariance Σ_q w_q φ_i φ_j, which is the mass matrix.
  const std::vector<std::uint64_t> cell_keys = mesh_.cell_keys();
  auto key = cell_keys.begin();
  Vector load(n_nodes(), 0);
  Vector noise;
  for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
    noise.clear();
    for (int q = 0; q < cell.n_points; ++q)
      noise.push_back(std::sqrt(cell.weights[q]) * normal_from(mix(mix(seed, *key), q)));
    cell.integrate(noise);
    for (int i = 0; i < cell.n_nodes; ++i) load[cell.nodes[i]] += noise[i];
    ++key;
  });
  return load;
}

}  // namespace specfrac
