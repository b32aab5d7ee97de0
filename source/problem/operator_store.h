// The operators that outlive a run, for the next one of a sweep.

#pragma once

#include "problem/species_operator.h"

namespace specfrac {

/// One operator for each species on one space. All problems that ask for them must have the same A, boundary data and
/// numerics.
class OperatorStore {
 public:
  /// `shares_solves` is worth its cost from about four runs on.
  explicit OperatorStore(bool shares_solves = false) : shares_solves_(shares_solves) {}

  /// Assembles it, or turns the stored one to this problem's exponent, reaction and source.
  std::shared_ptr<SpeciesOperator> operator_for(const Problem& problem, const Space& space, std::size_t species,
                                                const Numerics& numerics, Log& log);

 private:
  bool shares_solves_;
  std::map<std::size_t, std::shared_ptr<SpeciesOperator>> operators_;
};

}  // namespace specfrac
