// The kinetics as a term of the equation, for the schemes that do not split them off.

#pragma once

#include "systems/system.h"

namespace specfrac {

/// Values and rates are given per species at the nodes. Rates are right at the owned nodes only, and are 0 where a
/// Dirichlet value holds a species.
class ReactionRates {
 public:
  /// Of the eigenvalues of ∂R/∂u at some nodes.
  struct Stiffness {
    double radius = 0;
    double growth = 0;  ///< the greatest real part, if it is positive
  };

  /// The system of each species, which must outlive it.
  explicit ReactionRates(std::vector<const System*> systems);

  /// R, whether it is finite or not.
  std::vector<Vector> operator()(const std::vector<Vector>& values, double t) const;
  /// At the node of each rank where |a − b| is greatest. Collective.
  Stiffness stiffness_near(const Vector& a, const Vector& b, const std::vector<Vector>& values, const Vector& sizes,
                           double t) const;
  /// A bound of the magnitudes of the eigenvalues of ∂R/∂u at all nodes. Collective.
  double greatest_slope(const std::vector<Vector>& values, const std::vector<Vector>& rates, double t) const;
  /// Replaces the residuals by (I − J/σ)⁻¹ of them at each node. J is ∂R/∂u, shifted so that its diagonal is not
  /// positive, and σ has an entry for each species.
  void damp(std::vector<Vector>& residuals, const std::vector<Vector>& values, const std::vector<Vector>& rates,
            const Vector& sizes, const Vector& sigmas, double t) const;

  /// The greatest magnitude of each species, or that of the others if it is 0. Collective.
  Vector sizes_of(const std::vector<Vector>& values) const;

 private:
  const Space& space_;
  std::vector<const System*> systems_;
  std::vector<std::vector<int>> held_nodes_;  ///< per species
};

}  // namespace specfrac
