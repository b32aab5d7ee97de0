// From a space and an equation to (S, M, F).

#pragma once

#include "algebra/null_space.h"
#include "systems/constrained_space.h"

namespace specfrac {

/// The discrete operator of one species. The space and the species must outlive it.
class System : public ConstrainedSpace {
 public:
  System(const Space& space, const Species& species, const Equation& equation);
  System(const System&) = delete;  // its pencil may call back
  System& operator=(const System&) = delete;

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
    return unknowns().restrict_load(node_stiffness_times(node_values));
  }

 private:
  /// The form of the diffusion on the nodes: by its entries, or cell by cell.
  struct Diffusion {
    Diffusion(const Space& space, const Species& species);
    std::shared_ptr<const TensorCells> cells() const { return high_order ? high_order->cells : nullptr; }

    PairedRows entries;
    std::optional<HighOrderDiffusion> high_order;
  };

  System(const Space& space, const Species& species, const Equation& equation, Diffusion diffusion);
  /// It gives the row sums of S without the cancellation that summing its entries has.
  Vector deficit_of_constant() const;
  Vector node_stiffness_times(const Vector& node_values) const;
  Pencil make_pencil(Vector row_sums);
  void add_low_order_pencil(SparseRows matrix, const Vector& deficit);

  PairedRows node_stiffness_;
  std::shared_ptr<const TensorCells> node_cells_;  ///< in its place
  Vector node_sums_;                               ///< with those, the terms of order zero
  mutable std::optional<SparseRows> node_mass_;    ///< once a load needs it, which a plain steady run's does not
  std::optional<Pencil> pencil_;
  std::optional<NullSpace> null_space_;
  mutable std::optional<std::vector<std::int64_t>> keys_;
};

}  // namespace specfrac
