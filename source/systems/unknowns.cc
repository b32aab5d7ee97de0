// Numbers the nodes that are neither fixed, hanging nor periodic copies, and builds C from them.

#include "systems/unknowns.h"

#include "algebra/submatrix.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

std::vector<int> nodes_in(const CellLocator& part, const Space& space) {
  std::vector<int> nodes;
  for (int node = 0; node < space.n_nodes(); ++node)
    if (part.holds(space.nodes().points[node])) nodes.push_back(node);
  return nodes;
}

}  // namespace

Unknowns::Unknowns(const Space& space, const Periodicity& periodicity, const std::vector<BoundaryCondition>& conditions,
                   const std::vector<int>& order)
    : is_fixed_(space.n_nodes(), 0) {
  space.for_each_face(Accuracy::nodes, [&](const Patch& face) {
    if (!conditions[face.tag].is_dirichlet || periodicity.covers(face)) return;
    space.nodes().for_each_with_masters(face.nodes, face.n_nodes, [&](int node) { is_fixed_[node] = 1; });
  });
  for (const BoundaryCondition& condition : conditions)
    if (condition.inside)
      for (const int node :
           held_.emplace_back(&condition - conditions.data(), nodes_in(*condition.inside, space)).second)
        is_fixed_[node] = 1;
  periodicity.spread(is_fixed_);
  std::vector<bool> hangs(space.n_nodes(), false);
  std::size_t entries = space.n_nodes();
  for (const HangingNode& line : space.nodes().hanging) {
    hangs[line.node] = true;
    entries += line.masters.size();
  }

  node_of_.reserve(order.size());
  std::copy_if(order.begin(), order.end(), std::back_inserter(node_of_),
               [&](int node) { return !is_fixed(node) && !hangs[node] && !periodicity.is_copy(node); });
  const Partition partition(space.comm(), node_of_.size());
  if (partition.size() == 0)
    throw InputError(
        "Mesh/Refinements: the mesh has no free unknown, as all its nodes lie on the Dirichlet boundary; refine it");
  std::vector<GlobalIndex> index(space.n_nodes(), -1);
  for (int i = 0; i < partition.n_owned(); ++i) index[node_of_[i]] = partition.first() + i;
  periodicity.spread(index);

  std::vector<GlobalIndex> needed;
  std::copy_if(index.begin(), index.end(), std::back_inserter(needed),
               [&](GlobalIndex i) { return i >= 0 && !partition.owns(i); });
  map_.columns = Halo(partition, std::move(needed));
  map_.rows.reserve(space.n_nodes(), entries);
  const auto add = [&](int node, double weight) {
    if (index[node] >= 0) map_.rows.add(map_.columns.local(index[node]), weight);
  };
  auto line = space.nodes().hanging.begin();
  for (int node = 0; node < space.n_nodes(); ++node) {
    if (hangs[node])
      for (const auto& [master, weight] : (line++)->masters) add(master, weight);
    else
      add(node, 1);
    map_.rows.end_row();
  }
  is_identity_ = space.comm().size() == 1 && partition.n_owned() == space.n_nodes() &&
                 std::is_sorted(node_of_.begin(), node_of_.end());
}

SparseRows Unknowns::project(const RowsView<double>& node_matrix, const SparseRows& users) const {
  const int n = users.size();
  SparseRows part;
  part.reserve(n, node_matrix.start[map_.rows.size()]);
  RowAccumulator row(n);
  for (int i = 0; i < n; ++i) {
    for (int u = users.start[i]; u < users.start[i + 1]; ++u)
      for (int k = node_matrix.start[users.column[u]]; k < node_matrix.start[users.column[u] + 1]; ++k)
        row.add_row(users.value[u] * node_matrix.value[k], map_.rows, node_matrix.column[k]);
    row.sort();
    row.move_to(part);
  }
  return part;
}

template <typename Matrices>
PairedMatrix Unknowns::restricted(Matrices&& node_matrices) const {
  const int n = map_.columns.n_local();
  const SparseRows users = transposed(map_.rows, n);
  PairedRows part;
  if (users.value.size() == users.start.size() - 1 && std::count(users.value.begin(), users.value.end(), 1.0) == n) {
    part = submatrix(std::forward<Matrices>(node_matrices), users.column);  // each unknown is just one node
  } else {
    const RowsView<double> first = node_matrices.rows.view();
    if (!node_matrices.paired.empty())
      part.paired = project({first.start, first.column, node_matrices.paired.data()}, users).value;
    part.rows = project(first, users);
    if constexpr (!std::is_reference_v<Matrices>) node_matrices = {};  // which leaves room for the sums
  }
  return sum_over_ranks(std::move(part), map_.columns);
}

PairedMatrix Unknowns::restrict_matrices(const PairedRows& node_matrices) const { return restricted(node_matrices); }

PairedMatrix Unknowns::restrict_matrices(PairedRows&& node_matrices) const {
  return restricted(std::move(node_matrices));
}

}  // namespace specfrac
