// Finite differences as a balance on dual cells: neighbours i and j couple by S_ij = −a · (cross section)/(distance),
// and M_ii is the measure of the dual cell (survey §3.2).

#include "spaces/finite_differences.h"

#include "base/hash.h"
#include "mesh/grid_block.h"

namespace specfrac {
namespace {

using Index = GridBlock::Index;

class FiniteDifferences : public Space {
 public:
  explicit FiniteDifferences(GridBlock block) : Space(block.nodes()), block_(std::move(block)) {
    // The part of each node's dual interval that lies in this block.
    for (int d = 0; d < block_.dimension; ++d) {
      const Vector& x = block_.coordinates[d];
      widths_[d].resize(x.size());
      for (std::size_t i = 0; i < x.size(); ++i)
        widths_[d][i] = (x[std::min(i + 1, x.size() - 1)] - x[i > 0 ? i - 1 : 0]) / 2;
    }
  }

  GlobalIndex n_cells() const override {
    return std::accumulate(block_.cells.begin(), block_.cells.begin() + block_.dimension, GlobalIndex{1},
                           std::multiplies<>());
  }
  bool is_lumped() const override { return true; }

  const Cells& cells() const override {
    if (cells_.size() == 0) cells_ = block_.linear_cells();
    return cells_;
  }
  const std::vector<BoundaryFace>& boundary_faces() const override {
    if (faces_.empty()) faces_ = block_.boundary_faces();
    return faces_;
  }

  long n_patches() const override { return 1; }  // the block as a whole
  void for_some_cells(Accuracy /*accuracy*/, long /*first*/, long /*end*/, const PatchVisitor& visit) const override {
    block_.for_each_node([&](const Index& i) {
      const int node = number(i);
      const double weight = width(0, i) * cross_section(0, i);
      static constexpr double one = 1;
      visit({0, 1, &node, 1, &nodes().points[node], &weight, &one});
    });
  }

  std::array<long double, 2> moments(const Vector& u, double scale) const override {
    const Vector& volumes = node_volumes();
    std::array<long double, 2> sums{};
    for (std::size_t i = 0; i < u.size(); ++i) {
      sums[0] += volumes[i] * u[i];
      sums[1] += volumes[i] * (scale * u[i]) * (scale * u[i]);
    }
    return sums;
  }

  void for_each_face(Accuracy /*accuracy*/, const PatchVisitor& visit) const override {
    block_.for_each_node([&](const Index& i) {
      for (int d = 0; d < block_.dimension; ++d)
        if (i[d] == 0 || i[d] == block_.cells[d]) visit_face(d, i, visit);
    });
  }

  PairedRows diffusion_matrix(const Field& diffusion) const override {
    const Expression& a = diffusion[0];
    const bool is_constant = a.is_constant();
    const Tensor constant = is_constant ? diffusion_at(a, {}, block_.dimension) : Tensor{};
    SparseRows matrix;
    matrix.reserve(n_nodes(), (2 * block_.dimension + 1) * std::size_t{1} * n_nodes());
    const auto add_row = [&](const Index& i) {
      double diagonal = 0;
      for_each_edge(i, [&](int d, int neighbour, double conductance) {
        const auto middle = [&] { return 0.5 * (nodes().points[number(i)] + nodes().points[neighbour]); };
        conductance *= is_constant ? constant[d][d] : diffusion_at(a, middle(), block_.dimension)[d][d];
        matrix.add(neighbour, -conductance);
        diagonal += conductance;
      });
      matrix.add(number(i), diagonal);
      matrix.end_row();
    };
    block_.for_each_node_by_number(add_row);
    return {std::move(matrix)};
  }

  SparseRows mass_matrix() const override { throw std::logic_error("finite differences have a diagonal mass"); }
  bool loads_by_node_volumes() const override { return true; }

  /// Σ (cross section/length) (e_j − e_i)² over the edges, each of which is met from both ends.
  double squared_gradient_error(const Vector& u, const Field* exact, double t) const override {
    Vector error = u;
    for (int i = 0; exact != nullptr && i < n_nodes(); ++i) error[i] -= (*exact)[0](nodes().points[i], t);
    double sum = 0;
    block_.for_each_node([&](const Index& i) {
      for_each_edge(i, [&](int, int neighbour, double conductance) {
        sum += conductance * std::pow(error[neighbour] - error[number(i)], 2) / 2;
      });
    });
    return sum;
  }

  std::vector<int> solver_order(const SparseRows& /*matrix*/) const override { return owned_nodes(); }

  std::vector<std::int64_t> node_keys() const override {
    std::vector<std::int64_t> keys(n_nodes());
    block_.for_each_node(
        [&](const Index& i) { keys[number(i)] = static_cast<std::int64_t>(mix(mix(i[0], i[1]), i[2]) >> 1U); });
    return keys;
  }

  Vector consistent_noise(std::uint64_t /*seed*/) const override {
    throw std::logic_error("finite differences have a diagonal mass");
  }

 private:
  int number(const Index& i) const { return block_.number(i); }
  double width(int d, const Index& i) const { return widths_[d][i[d] - block_.first[d]]; }
  /// The measure of the dual cell across the axis d.
  double cross_section(int d, const Index& i) const {
    return width(d == 2 ? 0 : d + 1, i) * width(d == 0 ? 2 : d - 1, i);
  }

  Vector integrate_shapes() const override {
    Vector volumes(n_nodes());
    block_.for_each_node([&](const Index& i) { volumes[number(i)] = width(0, i) * cross_section(0, i); });
    return volumes;
  }

  /// The face across an axis that begins at the node, if there is one, with the trapezoid rule.
  void visit_face(int axis, const Index& i, const PatchVisitor& visit) const {
    std::vector<Index> corners{i};
    double weight = 1;
    for (int d = 0; d < block_.dimension; ++d) {
      if (d == axis) continue;
      if (i[d] == block_.last[d]) return;
      weight *= (block_.coordinate(d, i[d] + 1) - block_.coordinate(d, i[d])) / 2;
      for (Index corner : std::vector(corners)) {
        ++corner[d];
        corners.push_back(corner);
      }
    }
    const int n = static_cast<int>(corners.size());
    std::array<int, 4> face_nodes{};
    std::array<Point, 4> points{};
    std::array<double, 16> shapes{};
    for (int c = 0; c < n; ++c) {
      points[c] = nodes().points[face_nodes[c] = number(corners[c])];
      shapes[c * n + c] = 1;
    }
    const std::array<double, 4> weights{weight, weight, weight, weight};
    visit({tag_of_side(axis, i[axis] > 0), n, face_nodes.data(), n, points.data(), weights.data(), shapes.data()});
  }

  /// Calls visit(axis, neighbour, cross section over length) for the edges of a node within the block.
  template <typename Visit>
  void for_each_edge(const Index& i, const Visit& visit) const {
    for (int d = 0; d < block_.dimension; ++d) {
      const double section = cross_section(d, i);
      const double* x = &block_.coordinates[d][i[d] - block_.first[d]];
      const auto neighbour = [&](int step) {
        return number({i[0] + (d == 0 ? step : 0), i[1] + (d == 1 ? step : 0), i[2] + (d == 2 ? step : 0)});
      };
      if (i[d] > block_.first[d]) visit(d, neighbour(-1), section / (x[0] - x[-1]));
      if (i[d] < block_.last[d]) visit(d, neighbour(1), section / (x[1] - x[0]));
    }
  }

  GridBlock block_;
  std::array<Vector, 3> widths_{{{1}, {1}, {1}}};
  // These are made when they are first asked for, as only output needs them.
  mutable Cells cells_;
  mutable std::vector<BoundaryFace> faces_;
};

}  // namespace

std::unique_ptr<Space> make_finite_differences(const Communicator& comm, const MeshSettings& box, int refinements) {
  return std::make_unique<FiniteDifferences>(GridBlock(comm, box, refinements));
}

}  // namespace specfrac
