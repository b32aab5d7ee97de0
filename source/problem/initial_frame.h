// A frame of an earlier run, from which a run in time starts.

#pragma once

#include "equation/equation.h"
#include "spaces/space.h"
#include "specfrac/output/frame.h"

namespace specfrac {

/// Equation/Initial file. The first rank holds it. All functions are collective.
class InitialFrame {
 public:
  /// Throws InputError if it cannot be read, or has none of the species.
  InitialFrame(const Communicator& comm, const Parameters& parameters, const Equation& equation);

  bool has(std::size_t species) const { return has_species_[species] != 0; }
  /// False for the files of other programs and of earlier releases, which count as linear between their points.
  bool knows_degree() const { return knows_degree_; }
  /// For each species its values at the nodes, or none. Throws InputError for a node far outside the frame's mesh.
  std::vector<Vector> values_on(const Space& space) const;
  /// Marks the cells within which those values miss the frame by more than this share of a species' magnitude.
  std::vector<Mark> cells_that_miss(const Space& space, double share) const;

 private:
  void read(const std::string& path, const Equation& equation);

  std::string label_;
  std::vector<Point> points_;
  Cells cells_;
  std::vector<Vector> values_;  ///< per species
  std::vector<int> has_species_;
  bool knows_degree_ = false;
};

}  // namespace specfrac
