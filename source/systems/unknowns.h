// Dirichlet, hanging and periodic constraints as one sparse matrix.

#pragma once

#include "systems/periodicity.h"

namespace specfrac {

/// The free unknowns of one species, and the map C that gives the nodes' values from them.
class Unknowns {
 public:
  /// `order` lists the owned nodes. Throws InputError if no unknown is free.
  Unknowns(const Space& space, const Periodicity& periodicity, const std::vector<BoundaryCondition>& conditions,
           const std::vector<int>& order);

  const Partition& partition() const { return map_.columns.partition(); }
  bool is_fixed(int node) const { return is_fixed_[node] != 0; }

  const SparseMatrix& map() const { return map_; }
  /// C x, which is zero on Dirichlet nodes.
  Vector to_nodes(const Vector& x) const { return map_ * x; }
  Vector to_nodes(Vector&& x) const { return is_identity_ ? std::move(x) : map_ * x; }
  /// Cᵀ load, summed over the ranks.
  Vector restrict_load(const Vector& node_load) const { return map_.transposed_times(node_load); }
  /// Cᵀ K C, summed over the ranks, with sorted rows.
  PairedMatrix restrict_matrices(const PairedRows& node_matrices) const;
  PairedMatrix restrict_matrices(PairedRows&& node_matrices) const;
  SparseMatrix restrict_matrix(SparseRows node_matrix) const {
    return restrict_matrices({std::move(node_matrix)}).matrix;
  }

  /// Puts each unknown's value at its own node, and zero at all others.
  Vector place(const Vector& x) const {
    Vector node_values(is_fixed_.size(), 0);
    for (std::size_t i = 0; i < x.size(); ++i) node_values[node_of_[i]] = x[i];
    return node_values;
  }
  /// Each unknown's own node's value.
  template <typename T>
  std::vector<T> pick(const std::vector<T>& node_values) const {
    if (is_identity_) return node_values;
    std::vector<T> x(node_of_.size());
    std::transform(node_of_.begin(), node_of_.end(), x.begin(), [&](int node) { return node_values[node]; });
    return x;
  }

  /// What the free unknowns make of a function: without its Dirichlet values, and with the constraints met.
  Vector free_part(const Vector& node_values) const { return to_nodes(pick(node_values)); }

  /// The tag of each Dirichlet condition inside the mesh, with its nodes.
  const std::vector<std::pair<int, std::vector<int>>>& held() const { return held_; }

 private:
  template <typename Matrices>
  PairedMatrix restricted(Matrices&& node_matrices) const;
  /// This rank's share of Cᵀ K C, where `users` is Cᵀ.
  SparseRows project(const RowsView<double>& node_matrix, const SparseRows& users) const;

  std::vector<std::pair<int, std::vector<int>>> held_;
  std::vector<char> is_fixed_;
  std::vector<int> node_of_;
  SparseMatrix map_;
  bool is_identity_ = false;  ///< as on an insulated box on one rank
};

}  // namespace specfrac
