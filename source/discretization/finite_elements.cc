// Integrates over cells and faces for Lagrange elements (survey §3.1).

#include "discretization/finite_elements.h"

#include "base/hash.h"

namespace specfrac {
namespace {

/// Σ_q w_q ∇φ_i · a ∇φ_j on one cell, as a dense matrix with its off-diagonal entries only.
void integrate_diffusion(const CellValues& values, const Patch& cell, const Expression& diffusion, int space_dimension,
                         Vector& matrix) {
  const std::size_t n = cell.n_nodes;
  matrix.assign(n * n, 0);
  std::array<Point, 216> gradients;  // enough for degree 5 in 3D
  for (int q = 0; q < cell.n_points; ++q) {
    const Tensor a = diffusion_at(diffusion, cell.points[q], space_dimension);
    const auto& unit = values.unit_gradients(q);
    for (std::size_t i = 0; i < unit.size(); ++i) {
      const Point& gradient = gradients[i] = values.frame(q).gradient(unit[i].second);
      const Point flux = cell.weights[q] * Point{dot(a[0], gradient), dot(a[1], gradient), dot(a[2], gradient)};
      for (std::size_t j = 0; j < i; ++j) matrix[unit[i].first * n + unit[j].first] += dot(flux, gradients[j]);
    }
  }
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j) matrix[j * n + i] = matrix[i * n + j];
}

/// Appends its rows. The diagonal is minus the rest of the row, so that constants are in the kernel to the last bit.
void append_rows(const Vector& matrix, int n, bool drops_zeros, SparseRows& rows) {
  double largest = 0;
  for (const double entry : matrix) largest = std::max(largest, std::abs(entry));
  for (int i = 0; i < n; ++i) {
    double sum = 0;
    for (int j = 0; j < n; ++j) {
      const double entry = matrix[i * n + j];
      if (j == i || (drops_zeros && std::abs(entry) <= 1e-15 * largest)) continue;
      rows.add(j, entry);
      sum += entry;
    }
    rows.add(i, -sum);
    rows.end_row();
  }
}

/// Test functions at the Gauss points that make the load the Gauss-Lobatto rule applied to the projection of f onto the
/// cell's polynomials. With the plain load, M⁻¹F would oscillate about f, and the order would fall to degree + 2α.
Vector lobatto_test_functions(Shape shape, int degree) {
  const ReferenceElement& element = ReferenceElement::get(shape, degree);
  const UnitRule gauss = gauss_rule_on(shape, degree + 1);
  const std::vector<Point> stations = gauss_rule_on(Shape::line, degree + 1).points;
  Vector integrals(element.n_nodes(), 0);  // of the shape functions, which are the Gauss-Lobatto weights
  for (std::size_t q = 0; q < gauss.points.size(); ++q)
    for (int i = 0; i < element.n_nodes(); ++i) integrals[i] += gauss.weights[q] * element.value(i, gauss.points[q]);

  Vector tests;
  for (std::size_t q = 0; q < gauss.points.size(); ++q) {
    for (int i = 0; i < element.n_nodes(); ++i) {
      double lagrange = 1;  // the polynomial of Gauss point q, at node i
      for (int d = 0; d < dimension_of(shape); ++d)
        for (const Point& other : stations)
          if (std::abs(other[0] - gauss.points[q][d]) > 1e-10)
            lagrange *= (element.nodes()[i][d] - other[0]) / (gauss.points[q][d] - other[0]);
      tests.push_back(integrals[i] * lagrange / gauss.weights[q]);
    }
  }
  return tests;
}

/// Level by level from a far corner, which keeps coupled nodes close in memory.
std::vector<int> breadth_first(const SparseRows& matrix, const std::vector<Point>& points, int n) {
  std::vector<int> order;
  order.reserve(n);
  std::vector<char> is_seen(n, 0);
  const auto visit = [&](int node) {
    if (node >= n || is_seen[node] != 0) return;
    is_seen[node] = 1;
    order.push_back(node);
  };
  visit(static_cast<int>(std::min_element(points.begin(), points.begin() + n) - points.begin()));
  for (int next = 0, unseen = 0; next < n; ++next) {
    while (next == static_cast<int>(order.size())) visit(unseen++);
    for (int k = matrix.start[order[next]]; k < matrix.start[order[next] + 1]; ++k) visit(matrix.column[k]);
  }
  return order;
}

}  // namespace

FiniteElements::FiniteElements(const Mesh& mesh, const MeshTraits& traits, int degree, bool is_lumped)
    : FiniteElements(mesh.layout(degree), mesh, traits, is_lumped) {}

FiniteElements::FiniteElements(Layout layout, const Mesh& mesh, const MeshTraits& traits, bool is_lumped)
    : Space(std::move(layout.nodes)),
      mesh_(mesh),
      cells_(std::move(layout.cells)),
      faces_(std::move(layout.faces)),
      n_cells_(comm().total(cells_.size())),
      dimension_(traits.dimension),
      space_dimension_(traits.space_dimension),
      is_lumped_(is_lumped) {}

CellValues FiniteElements::values(Accuracy accuracy) const {
  const int degree = cells_.degree;
  const bool is_nodal = accuracy == Accuracy::matrix && is_lumped_ && degree > 1;
  const int points = degree + (accuracy != Accuracy::error ? 1 : dimension_ == 3 ? 2 : 3);
  return {cells_, nodes().points,
          [=](Shape shape) { return is_nodal ? lobatto_rule_on(shape, degree) : gauss_rule_on(shape, points); }};
}

void FiniteElements::for_each_cell(Accuracy accuracy, const PatchVisitor& visit) const {
  CellValues cell_values = values(accuracy);
  const bool has_own_tests = accuracy == Accuracy::load && is_lumped_ && cells_.degree > 1;
  const Vector tests = has_own_tests ? lobatto_test_functions(cube_of_dimension(dimension_), cells_.degree) : Vector();
  for (int cell = 0; cell < cells_.size(); ++cell) {
    Patch patch = cell_values.on_cell(cell);
    if (has_own_tests) patch.shapes = tests.data();
    visit(patch);
  }
}

void FiniteElements::for_each_face(Accuracy accuracy, const PatchVisitor& visit) const {
  CellValues cell_values = values(accuracy);
  for (const BoundaryFace& face : faces_) visit(cell_values.on_face(face));
}

std::pair<SparseRows, std::vector<int>> FiniteElements::cell_matrices(const Field& diffusion) const {
  SparseRows rows;
  std::vector<int> first_rows(cells_.size());
  CellValues cell_values = values(Accuracy::matrix);
  Vector matrix;
  for (int c = 0; c < cells_.size(); ++c) {
    const Patch& cell = cell_values.on_cell(c);
    if (cell_values.repeats_geometry() && cell.tag == cells_.materials[c - 1] && diffusion[cell.tag].is_constant()) {
      first_rows[c] = first_rows[c - 1];
      continue;
    }
    first_rows[c] = rows.size();
    integrate_diffusion(cell_values, cell, diffusion[cell.tag], space_dimension_, matrix);
    append_rows(matrix, cell.n_nodes, is_lumped_, rows);
  }
  return {std::move(rows), std::move(first_rows)};
}

SparseRows FiniteElements::diffusion_matrix(const Field& diffusion) const {
  const auto [local, first_rows] = cell_matrices(diffusion);

  // Row by row, from the cells around each node, which needs no pattern beforehand.
  std::vector<std::size_t> ends(n_nodes() + 1, 0);
  for (const int node : cells_.nodes) ++ends[node + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<int, int>> around(cells_.nodes.size());  // cell, row of its matrix
  std::size_t entries = 0;
  for (int c = 0; c < cells_.size(); ++c) {
    int row = first_rows[c];
    for (std::size_t k = cells_.start[c]; k < cells_.start[c + 1]; ++k) around[ends[cells_.nodes[k]]++] = {c, row++};
    entries += local.start[row] - local.start[first_rows[c]];
  }
  SparseRows matrix;
  matrix.reserve(n_nodes(), entries / 2);
  RowAccumulator accumulator(n_nodes());
  std::size_t next = 0;
  for (int node = 0; node < n_nodes(); ++node) {
    for (; next < ends[node]; ++next) {
      const auto [cell, row] = around[next];
      const int* cell_nodes = cells_.nodes_of(cell);
      for (int k = local.start[row]; k < local.start[row + 1]; ++k)
        accumulator.add(cell_nodes[local.column[k]], local.value[k]);
    }
    accumulator.move_to(matrix);
  }
  return matrix;
}

/// Σ w_q |J⁻ᵀ (∇_ξ u − ∇_ξ exact)|²
double FiniteElements::squared_gradient_error(const Vector& u, const Field* exact, double t) const {
  constexpr double step = 1e-4;  // of the central differences, in reference coordinates, so that they stay in the cell
  CellValues cell_values = values(Accuracy::error);
  double sum = 0;
  for (int c = 0; c < cells_.size(); ++c) {
    const Patch& cell = cell_values.on_cell(c);
    for (int q = 0; q < cell.n_points; ++q) {
      const Frame& frame = cell_values.frame(q);
      Point slopes{};
      for (int d = 0; exact != nullptr && d < dimension_; ++d) {
        const Expression& f = (*exact)[cell.tag];
        slopes[d] =
            (f(cell.points[q] + step * frame.tangents[d], t) - f(cell.points[q] - step * frame.tangents[d], t)) /
            (2 * step);
      }
      const Point error = frame.gradient(cell_values.unit_gradient_at(q, u) - slopes);
      sum += cell.weights[q] * dot(error, error);
    }
  }
  return sum;
}

std::vector<int> FiniteElements::solver_order(const SparseRows& matrix) const {
  return breadth_first(matrix, nodes().points, nodes().halo.n_owned());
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
  for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
    for (int q = 0; q < cell.n_points; ++q) {
      const double noise = std::sqrt(cell.weights[q]) * normal_from(mix(mix(seed, *key), q));
      for (int i = 0; i < cell.n_nodes; ++i) load[cell.nodes[i]] += noise * cell.shapes[q * cell.n_nodes + i];
    }
    ++key;
  });
  return load;
}

}  // namespace specfrac
