// The solution of the next degree, from the one that there is.

#pragma once

#include "estimate/embedding.h"
#include "steady/steady.h"

namespace specfrac {

struct Correction {
  /// At the companion's nodes: its solution less the exact one of the first space, within a few percent.
  Vector values;
  Vector volumes;  ///< of the cells
};

/// Takes only a few products with the companion's cell matrices. The solves in the first space add up to `tolerance` to
/// the L² error. Nothing where the companion needs a multigrid of its own, or where α > 1.
std::optional<Correction> correct(const SolvedSpecies& solved, const Space& companion, const Embedding& embedding,
                                  const Equation& equation, double tolerance);

}  // namespace specfrac
