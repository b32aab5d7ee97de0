// The list of solvers, and the entries of the section "Solver".

#include "solvers/solver_settings.h"

#include "base/text.h"

namespace specfrac {
namespace {

std::vector<Named<const SolverKind*>> solver_kinds() {
  std::vector<Named<const SolverKind*>> kinds;
  for (const SolverKind* kind : {&batched_solver, &ml_solver}) kinds.push_back({kind->name, kind});
  return kinds;
}

constexpr Named<Precision> precisions[] = {
    {"auto", Precision::automatic}, {"single", Precision::single}, {"double", Precision::full}};

}  // namespace

void SolverSettings::declare(Parameters& parameters) {
  const SolverSettings defaults;
  std::vector<std::string> sentences;
  for (const auto& [name, kind] : solver_kinds()) sentences.push_back(cat(name, " ", kind->help));
  declare_choice(parameters, "Solver/Name", solver_kinds(), join(sentences, " "));
  parameters.declare("Solver/Reduce", "true", Rule::boolean(),
                     "batched: replace a long sum of fractions by a short one that equals it on the spectrum, within "
                     "the solver's share of the tolerance.");
  parameters.declare("Solver/Groups", cat(defaults.groups), Rule::integer(1, 1e6),
                     "Groups of ranks that share out the shifts. Each holds a copy of the matrices. It must divide the "
                     "number of ranks.");
  parameters.declare("Solver/Maximum iterations", cat(defaults.most_iterations), Rule::integer(1, 1e9),
                     "The run fails if a shift needs more.");
  declare_choice(parameters, "Solver/Precision", precisions,
                 "batched: the precision of the multigrid cycle. Residuals and results are always in double.");
  declare_choice(parameters, "Solver/Instructions", instruction_sets,
                 "batched: the instruction set. auto takes the best that the processor has.");
}

SolverSettings SolverSettings::read(const Parameters& parameters, const Communicator& comm) {
  if (comm.size() % parameters.integer("Solver/Groups") != 0)
    parameters.reject("Solver/Groups", cat("it must divide the number of ranks, ", comm.size()));
  return {chosen(parameters, "Solver/Name", solver_kinds()).value,
          chosen(parameters, "Solver/Instructions", instruction_sets).value,
          chosen(parameters, "Solver/Precision", precisions).value,
          parameters.boolean("Solver/Reduce"),
          parameters.integer("Solver/Groups"),
          parameters.integer("Solver/Maximum iterations"),
          {},
          {}};
}

}  // namespace specfrac
