// Geometric layers of cells towards the places where the solution is singular.

#pragma once

#include "layers/singular_set.h"

namespace specfrac {

/// How fast the layers shrink.
struct Grading {
  int dimension;
  /// The outer layers hold most of the solution. Each step puts one more before them, which shrinks more slowly.
  int softness = 0;

  /// The share of its cell that a cut leaves to the layers within.
  double ratio(int layer) const;
  /// The thickness of the innermost cells after so many layers, as a share of the cells that they were cut from.
  double thickness_after(int layers) const;
};

/// A mesh of lines, quadrilaterals or hexahedra, and what it takes to cut any number of layers into it.
class Layering {
 public:
  /// Splits the simplices of a mesh with charts, and then refines it.
  Layering(MeshData mesh, int refinements, const SingularHints& hints);

  const std::vector<LayerTarget>& targets() const { return singular_.targets; }
  /// More layers would be too thin for double precision.
  int most_layers(int softness = 0) const;
  /// Each target's share of so many layers.
  std::vector<int> counts_for(int layers) const;
  /// A conforming mesh with that many layers for each target. Its charts name the targets that its cells touch.
  MeshData cut(const std::vector<int>& counts, int softness = 0) const;

 private:
  bool has_crowded_cell() const;
  void choose_turns();
  double least_relative_edge() const;

  MeshData mesh_;
  SingularSet singular_;
  /// Targets of one dimension that touch the same cell are cut in different turns.
  std::vector<int> turns_;
  double least_edge_ = 1;  ///< at a target, over the size of its coordinates
};

}  // namespace specfrac
