// The memory that a discretization will need, before it is built.

#pragma once

#include "base/communicator.h"

namespace specfrac {

struct Footprint {
  struct Elements {
    int degree;
    bool is_lumped;
  };

  int dimension;
  double cells;
  bool has_simplices;
  bool has_plain_arrays;  ///< in place of deal.II's triangulation
  bool uses_differences;
  bool uses_transform;
  /// The cells that were split or cut for layers, which every rank holds.
  double charted_cells;
  std::size_t n_species;
  /// The run's own, and those of its estimate if it has one.
  std::vector<Elements> spaces;

  /// Why it would not fit, or nothing. Collective.
  std::string obstacle(const Communicator& comm) const;

 private:
  double nodes_per_cell(int degree) const;
  /// Of one species, with its matrices and its solver.
  double bytes_per_cell(const Elements& elements) const;
};

}  // namespace specfrac
