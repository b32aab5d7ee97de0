// What a run hands to a calling program.

#pragma once

#include "output/vtu.h"
#include "specfrac/output/frame.h"
#include "systems/system.h"

namespace specfrac {

/// Every rank keeps all of it. The functions are collective.
struct KeptResults {
  /// `grid` is made of these nodes. `replaces` drops the frames before it.
  void add_frame(double time, const Nodes& nodes, const Grid& grid, bool replaces);
  void set_statistics(const Nodes& nodes, const NamedValues& fields);
  /// Assembles them anew, if they are wanted.
  void set_matrices(const Space& space, const Equation& equation);

  bool wants_matrices = false;
  std::vector<Frame> frames;
  NamedArrays statistics;
  std::string history;
  std::vector<SpeciesMatrices> matrices;
};

}  // namespace specfrac
