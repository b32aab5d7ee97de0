// Finite differences as a balance on dual cells: neighbours i and j couple by S_ij = −a · (cross section)/(distance),
// and M_ii is the measure of the dual cell (survey §3.2).

#include "discretization/finite_differences.h"

#include "base/hash.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Index = std::array<int, 3>;

/// The grid and this rank's block of it. A block owns its nodes, except those that begin the next block.
struct Block {
  int dimension;
  Index cells{};  ///< 0 along the axes that the box does not have
  Index ranks{1, 1, 1};
  Index first{};
  Index last{};
  bool is_empty = false;
  std::array<Vector, 3> coordinates{{{0}, {0}, {0}}};  ///< from first to last

  Block(const Communicator& comm, const MeshSettings& box, int refinements) : dimension(box.dimension) {
    Index balanced{};
    MPI_Dims_create(comm.size(), dimension, balanced.data());
    for (int d = 0, rest = comm.rank(); d < dimension; ++d) {
      cells[d] = box.subdivisions[d] << refinements;
      ranks[d] = balanced[dimension - 1 - d];  // long rows along x suit the memory best
      first[d] = start(d, rest % ranks[d]);
      last[d] = start(d, rest % ranks[d] + 1);
      rest /= ranks[d];
      is_empty = is_empty || first[d] == last[d];
      coordinates[d].clear();
      for (int i = first[d]; i <= last[d]; ++i) coordinates[d].push_back(box.graded(d, box.size[d] * i / cells[d]));
    }
  }

  int start(int d, int position) const { return static_cast<int>(GlobalIndex{cells[d]} * position / ranks[d]); }
  int owned_along(int d, int from, int to) const { return to - from + (to == cells[d] ? 1 : 0); }
  double coordinate(int d, int i) const { return coordinates[d][i - first[d]]; }
  std::size_t offset(const Index& i) const {
    return i[0] - first[0] + coordinates[0].size() * (i[1] - first[1] + coordinates[1].size() * (i[2] - first[2]));
  }

  /// The part of a node's dual interval that lies in this block.
  double width(int d, int i) const {
    return d >= dimension ? 1
                          : (coordinate(d, std::min(i + 1, last[d])) - coordinate(d, std::max(i - 1, first[d]))) / 2;
  }
  /// The measure of the dual cell across the axis d.
  double cross_section(int d, const Index& i) const {
    return width((d + 1) % 3, i[(d + 1) % 3]) * width((d + 2) % 3, i[(d + 2) % 3]);
  }

  GlobalIndex global(const Partition& partition, const Index& i) const {
    int rank = 0;
    GlobalIndex within = 0;
    for (int d = dimension - 1; d >= 0; --d) {
      const int position =
          std::min(ranks[d] - 1, static_cast<int>(((i[d] + GlobalIndex{1}) * ranks[d] - 1) / cells[d]));
      rank = rank * ranks[d] + position;
      within = within * owned_along(d, start(d, position), start(d, position + 1)) + i[d] - start(d, position);
    }
    return partition.first(rank) + within;
  }
  bool owns(const Index& i) const {
    for (int d = 0; d < dimension; ++d)
      if (i[d] == last[d] && i[d] < cells[d]) return false;
    return true;
  }

  template <typename Visit>
  void for_each_node(const Visit& visit) const {
    if (is_empty) return;
    for (int k = first[2]; k <= last[2]; ++k)
      for (int j = first[1]; j <= last[1]; ++j)
        for (int i = first[0]; i <= last[0]; ++i) visit(Index{i, j, k});
  }
};

/// The nodes, and the local number of each by its offset in the block.
std::pair<Nodes, std::vector<int>> number_nodes(const Communicator& comm, const Block& block) {
  std::size_t n_owned = 0;
  block.for_each_node([&](const Index& i) { n_owned += block.owns(i) ? 1 : 0; });
  const Partition partition(comm, n_owned);
  std::vector<GlobalIndex> ghosts;
  block.for_each_node([&](const Index& i) {
    if (!block.owns(i)) ghosts.push_back(block.global(partition, i));
  });
  Nodes nodes{Halo(partition, std::move(ghosts)), {}, {}};
  nodes.points.resize(nodes.halo.n_local());
  std::vector<int> numbers;
  numbers.reserve(nodes.points.size());
  int next = 0;
  block.for_each_node([&](const Index& i) {
    numbers.push_back(block.owns(i) ? next++ : nodes.halo.local(block.global(partition, i)));
    nodes.points[numbers.back()] = {block.coordinate(0, i[0]), block.coordinate(1, i[1]), block.coordinate(2, i[2])};
  });
  return {std::move(nodes), std::move(numbers)};
}

class FiniteDifferences : public Space {
 public:
  FiniteDifferences(Block block, std::pair<Nodes, std::vector<int>> numbering)
      : Space(std::move(numbering.first)), block_(std::move(block)), numbers_(std::move(numbering.second)) {}

  GlobalIndex n_cells() const override {
    return std::accumulate(block_.cells.begin(), block_.cells.begin() + block_.dimension, GlobalIndex{1},
                           std::multiplies<>());
  }
  bool is_lumped() const override { return true; }

  const Cells& cells() const override {
    if (cells_.size() > 0) return cells_;
    block_.for_each_node([&](const Index& i) {
      for (int d = 0; d < block_.dimension; ++d)
        if (i[d] == block_.last[d]) return;
      for (int c = 0; c < 1 << block_.dimension; ++c)
        cells_.nodes.push_back(number({i[0] + (c & 1), i[1] + (c >> 1 & 1), i[2] + (c >> 2)}));
      cells_.start.push_back(cells_.nodes.size());
      cells_.shapes.push_back(cube_of_dimension(block_.dimension));
      cells_.materials.push_back(0);
    });
    return cells_;
  }

  void for_each_cell(Accuracy /*accuracy*/, const PatchVisitor& visit) const override {
    block_.for_each_node([&](const Index& i) {
      const int node = number(i);
      const double weight = block_.width(0, i[0]) * block_.cross_section(0, i);
      static constexpr double one = 1;
      visit({0, 1, &node, 1, &nodes().points[node], &weight, &one});
    });
  }

  void for_each_face(Accuracy /*accuracy*/, const PatchVisitor& visit) const override {
    block_.for_each_node([&](const Index& i) {
      for (int d = 0; d < block_.dimension; ++d)
        if (i[d] == 0 || i[d] == block_.cells[d]) visit_face(d, i, visit);
    });
  }

  SparseRows diffusion_matrix(const Field& diffusion) const override {
    const Expression& a = diffusion[0];
    const bool is_constant = a.is_constant();
    const Tensor constant = is_constant ? diffusion_at(a, {}, block_.dimension) : Tensor{};
    SparseRows matrix;
    matrix.reserve(n_nodes(), (2 * block_.dimension + 1) * std::size_t{1} * n_nodes());
    const auto add_row = [&](const Index& i) {
      double diagonal = 0;
      for_each_edge(i, [&](int d, int neighbour, double conductance) {
        const Point middle = 0.5 * (nodes().points[number(i)] + nodes().points[neighbour]);
        conductance *= is_constant ? constant[d][d] : diffusion_at(a, middle, block_.dimension)[d][d];
        matrix.add(neighbour, -conductance);
        diagonal += conductance;
      });
      matrix.add(number(i), diagonal);
      matrix.end_row();
    };
    std::map<int, Index> ghosts;
    block_.for_each_node([&](const Index& i) { block_.owns(i) ? add_row(i) : void(ghosts[number(i)] = i); });
    for (const auto& ghost : ghosts) add_row(ghost.second);
    return matrix;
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

  std::vector<int> solver_order(const SparseRows& /*matrix*/) const override {
    std::vector<int> order(nodes().halo.n_owned());
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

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
  int number(const Index& i) const { return numbers_[block_.offset(i)]; }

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
    const int tag = 2 * axis + (i[axis] == 0 ? 1 : 2);  // tag 0 is for no group
    visit({tag, n, face_nodes.data(), n, points.data(), weights.data(), shapes.data()});
  }

  /// Calls visit(axis, neighbour, cross section over length) for the edges of a node within the block.
  template <typename Visit>
  void for_each_edge(const Index& i, const Visit& visit) const {
    for (int d = 0; d < block_.dimension; ++d) {
      const double section = block_.cross_section(d, i);
      for (const int step : {-1, 1}) {
        Index other = i;
        other[d] += step;
        if (other[d] >= block_.first[d] && other[d] <= block_.last[d])
          visit(d, number(other), section / std::abs(block_.coordinate(d, other[d]) - block_.coordinate(d, i[d])));
      }
    }
  }

  Block block_;
  std::vector<int> numbers_;
  mutable Cells cells_;  ///< made when they are first asked for, as only output needs them
};

}  // namespace

std::unique_ptr<Space> make_finite_differences(const Communicator& comm, const MeshSettings& box, int refinements) {
  Block block(comm, box, refinements);
  const auto has_equal_neighbours = [](const Vector& x) { return std::adjacent_find(x.begin(), x.end()) != x.end(); };
  if (comm.any(std::any_of(block.coordinates.begin(), block.coordinates.end(), has_equal_neighbours)))
    throw InputError("Mesh/Grading makes cells too small for double precision; lower it");
  auto numbering = number_nodes(comm, block);
  return std::make_unique<FiniteDifferences>(std::move(block), std::move(numbering));
}

}  // namespace specfrac
