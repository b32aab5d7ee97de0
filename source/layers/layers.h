// Geometric layers of cells towards the places where the solution is singular.

#pragma once

#include "layers/singular_set.h"

namespace specfrac {

/// The thickness of the innermost cells after so many layers, as a share of the cells that they were cut from.
double thickness_after(int layers, int dimension);

/// A mesh of lines, quadrilaterals or hexahedra, and what it takes to cut any number of layers into it.
class Layering {
 public:
  /// Splits the simplices of a mesh with charts, and then refines it.
  Layering(MeshData mesh, int refinements, const SingularHints& hints);

  const std::vector<LayerTarget>& targets() const { return singular_.targets; }
  /// More layers would be too thin for double precision.
  int most_layers() const { return most_layers_; }
  /// Each target's share of so many layers.
  std::vector<int> counts_for(int layers) const;
  /// A conforming mesh with that many layers for each target. Its charts name the targets that its cells touch.
  MeshData cut(const std::vector<int>& counts) const;

 private:
  bool has_crowded_cell() const;
  void choose_turns();
  void limit_layers();

  MeshData mesh_;
  SingularSet singular_;
  /// Targets of one dimension that touch the same cell are cut in different turns.
  std::vector<int> turns_;
  int most_layers_ = 0;
};

}  // namespace specfrac
