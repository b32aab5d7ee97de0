// With the 1D matrices K and M of each axis, the mass is M ⊗ M and the stiffness a_x K ⊗ M + a_y M ⊗ K, and so on.

#include "spaces/box_elements.h"

#include "spaces/finite_elements.h"

namespace specfrac {
namespace {

using Index = GridBlock::Index;

/// A node's row of the 1D matrices: towards the node before it, itself, and the node after it.
struct AxisRow {
  std::array<double, 3> stiffness;
  std::array<double, 3> mass;
};

std::vector<AxisRow> axis_rows(const Vector& x) {
  std::vector<AxisRow> rows(x.size(), AxisRow{});
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    const double h = x[i + 1] - x[i];
    rows[i].stiffness[2] = rows[i + 1].stiffness[0] = -1 / h;
    rows[i].mass[2] = rows[i + 1].mass[0] = h / 6;
    for (AxisRow* row : {&rows[i], &rows[i + 1]}) {
      row->stiffness[1] += 1 / h;
      row->mass[1] += h / 3;
    }
  }
  return rows;
}

class BoxElements : public FiniteElements {
 public:
  BoxElements(const Mesh& mesh, GridBlock block, const MeshTraits& traits, bool is_lumped)
      : FiniteElements(mesh, traits, 1, is_lumped, {}), block_(std::move(block)) {
    for (int d = 0; d < 3; ++d)
      rows_[d] = d < block_.dimension ? axis_rows(block_.coordinates[d]) : std::vector<AxisRow>{{{}, {0, 1, 0}}};
  }

  PairedRows diffusion_matrix(const Field& diffusion) const override {
    if (!diffusion[0].is_constant() || diffusion[0].n_components() > block_.dimension)
      return FiniteElements::diffusion_matrix(diffusion);
    const Tensor a = diffusion_at(diffusion[0], {}, block_.dimension);
    const bool has_mass = !is_lumped();
    Vector masses;
    masses.reserve(has_mass ? most_entries() : 0);
    SparseRows stiffness = assemble([&](const Index& i, SparseRows& matrix) {
      double sum = 0;
      std::size_t diagonal = 0;
      for_each_neighbour(i, [&](int node, const Point& stiffness, const Point& mass) {
        const Point terms{a[0][0] * stiffness[0] * mass[1] * mass[2], a[1][1] * mass[0] * stiffness[1] * mass[2],
                          a[2][2] * mass[0] * mass[1] * stiffness[2]};
        double entry = terms[0] + terms[1] + terms[2];
        // As across the faces of cubes. Only the mass needs a place there.
        if (std::abs(entry) < 1e-12 * (std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2]))) {
          if (!has_mass) return;
          entry = 0;
        }
        if (has_mass) masses.push_back(mass[0] * mass[1] * mass[2]);
        const bool is_diagonal = stiffness[0] >= 0 && stiffness[1] >= 0 && stiffness[2] >= 0;
        diagonal = is_diagonal ? matrix.value.size() : diagonal;
        sum += is_diagonal ? 0 : entry;
        matrix.add(node, entry);
      });
      matrix.value[diagonal] = -sum;  // so that constants are in the kernel
    });
    return {std::move(stiffness), std::move(masses)};
  }

  SparseRows mass_matrix() const override {
    return assemble([&](const Index& i, SparseRows& matrix) {
      for_each_neighbour(i, [&](int node, const Point& /*stiffness*/, const Point& mass) {
        matrix.add(node, mass[0] * mass[1] * mass[2]);
      });
    });
  }

  /// The mass matrix is a product of one along each axis.
  std::array<long double, 2> moments(const Vector& u, double scale) const override {
    Vector values;
    values.reserve(u.size());
    block_.for_each_node([&](const Index& i) { values.push_back(scale * u[block_.number(i)]); });
    Vector image = values;
    Vector next(values.size());
    std::size_t stride = 1;
    for (int d = 0; d < block_.dimension; stride *= rows_[d++].size()) {
      for (std::size_t k = 0; k < values.size();) {
        for (const AxisRow& row : rows_[d]) {
          const std::size_t back = row.mass[0] > 0 ? stride : 0;
          const std::size_t ahead = row.mass[2] > 0 ? stride : 0;
          for (const std::size_t end = k + stride; k < end; ++k)
            next[k] = row.mass[0] * image[k - back] + row.mass[1] * image[k] + row.mass[2] * image[k + ahead];
        }
      }
      image.swap(next);
    }
    return {std::inner_product(u.begin(), u.end(), node_volumes().begin(), 0.0L),
            std::inner_product(values.begin(), values.end(), image.begin(), 0.0L)};
  }

  double mass_floor() const override { return std::pow(0.5, block_.dimension); }
  std::vector<int> solver_order(const SparseRows& /*matrix*/) const override { return owned_nodes(); }

 private:
  const AxisRow& row_of(int d, const Index& i) const { return rows_[d][i[d] - block_.first[d]]; }

  /// Calls visit(node, 1D stiffnesses, 1D masses) for the node itself and those that share a cell with it.
  template <typename Visit>
  void for_each_neighbour(const Index& i, const Visit& visit) const {
    const AxisRow& x = row_of(0, i);
    const AxisRow& y = row_of(1, i);
    const AxisRow& z = row_of(2, i);
    const auto first = [](const AxisRow& row) { return row.mass[0] > 0 ? 0 : 1; };
    const auto end = [](const AxisRow& row) { return row.mass[2] > 0 ? 3 : 2; };
    for (int c = first(z), c_end = end(z); c < c_end; ++c)
      for (int b = first(y), b_end = end(y); b < b_end; ++b)
        for (int a = first(x), a_end = end(x); a < a_end; ++a)
          visit(block_.number({i[0] + a - 1, i[1] + b - 1, i[2] + c - 1}),
                Point{x.stiffness[a], y.stiffness[b], z.stiffness[c]}, Point{x.mass[a], y.mass[b], z.mass[c]});
  }

  std::size_t most_entries() const { return static_cast<std::size_t>(std::pow(3, block_.dimension)) * n_nodes(); }

  template <typename AddRow>
  SparseRows assemble(const AddRow& add_row) const {
    SparseRows matrix;
    matrix.reserve(n_nodes(), most_entries());
    block_.for_each_node_by_number([&](const Index& i) {
      add_row(i, matrix);
      matrix.end_row();
    });
    return matrix;
  }

  Vector integrate_shapes() const override {
    Vector volumes(n_nodes(), 1);
    block_.for_each_node([&](const Index& i) {
      for (int d = 0; d < block_.dimension; ++d) volumes[block_.number(i)] *= 1.5 * row_of(d, i).mass[1];
    });
    return volumes;
  }

  GridBlock block_;
  std::array<std::vector<AxisRow>, 3> rows_;
};

}  // namespace

std::unique_ptr<Space> make_box_elements(const Mesh& mesh, GridBlock block, const MeshTraits& traits, bool is_lumped) {
  return std::make_unique<BoxElements>(mesh, std::move(block), traits, is_lumped);
}

}  // namespace specfrac
