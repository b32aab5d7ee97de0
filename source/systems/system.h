// From a space and an equation to (S, M, F).

#pragma once

#include "algebra/null_space.h"
#include "systems/constrained_space.h"

namespace specfrac {

/// The discrete operator of one species. The space and the species must outlive it.
class System : public ConstrainedSpace {
 public:
  System(const Space& space, const Species& species, const Equation& equation);

  const Pencil& pencil() const { return *pencil_; }
  const NullSpace& null_space() const { return *null_space_; }

  /// (v, φ_j) in the scheme's own inner product, for v given at the nodes.
  Vector load_of(const Vector& node_values) const;
  /// The load of white noise, whose covariance is M. It does not depend on the number of ranks.
  Vector noise_load(std::uint64_t seed) const;
  /// For each unknown a hash that does not depend on the number of ranks.
  const std::vector<std::int64_t>& keys() const;
  /// a(v, φ_j) for v given at the nodes. It needs boundary data that are not zero.
  Vector stiffness_load(const Vector& node_values) const {
    return unknowns().restrict_load(multiply(node_stiffness_.rows, node_values));
  }

 private:
  System(const Space& space, const Species& species, const Equation& equation, PairedRows diffusion_matrix);
  /// Without the cancellation that summing the rows of S has.
  Vector exact_row_sums(const SparseRows& node_matrix, Vector node_sums) const;
  Pencil make_pencil();
  void add_low_order_pencil(Vector node_sums);

  PairedRows node_stiffness_;
  mutable std::optional<SparseRows> node_mass_;  ///< once a load needs it, which a plain steady run's does not
  std::optional<Pencil> pencil_;
  std::optional<NullSpace> null_space_;
  mutable std::optional<std::vector<std::int64_t>> keys_;
};

}  // namespace specfrac
