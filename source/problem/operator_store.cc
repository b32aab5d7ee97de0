// Hands out a species' operator, new or reused.

#include "problem/operator_store.h"

namespace specfrac {

std::shared_ptr<SpeciesOperator> OperatorStore::operator_for(const Problem& problem, const Space& space,
                                                             std::size_t species, const Numerics& numerics, Log& log) {
  const Species& own = problem.equation.species[species];
  std::shared_ptr<SpeciesOperator>& op = operators_[species];
  if (op)
    op->turn_to(own);
  else
    op = std::make_shared<SpeciesOperator>(problem, space, own, numerics, log);
  if (shares_solves_) op->a().share_solves();
  return op;
}

}  // namespace specfrac
