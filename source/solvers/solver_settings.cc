// The list of solvers, and the entries of the section "Solver".

#include "solvers/solver_settings.h"

#include "base/cores.h"
#include "base/text.h"
#include "solvers/axis_transform.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

std::vector<Named<const SolverKind*>> solver_kinds() {
  std::vector<Named<const SolverKind*>> kinds;
  for (const SolverKind* kind : {&automatic_solver, &batched_solver, &ml_solver, &transform_solver})
    kinds.push_back({kind->name, kind});
  return kinds;
}

constexpr Named<Precision> precisions[] = {
    {"auto", Precision::automatic}, {"single", Precision::single}, {"double", Precision::full}};

bool has_entry_of_batched(const Parameters& parameters) {
  return std::any_of(parameters.entries().begin(), parameters.entries().end(), [](const Parameters::Entry& entry) {
    return entry.path.rfind("Solver/", 0) == 0 && entry.path != "Solver/Threads" && !entry.is_default();
  });
}

}  // namespace

const SolverKind automatic_solver{
    "auto", "takes transform where that applies and this section has all its defaults but Threads, and else batched.",
    nullptr,
    /*takes_shortened_sums=*/false, /*stops_on_residual=*/false};
const SolverKind transform_solver{"transform",
                                  "diagonalises A on a uniform box by FFTW's sine, cosine and Fourier transforms.",
                                  nullptr, /*takes_shortened_sums=*/false, /*stops_on_residual=*/false};

const SolverKind* SolverSettings::kind_for(const Pencil& pencil) const {
  if (kind == &transform_solver && !pencil.box)
    throw InputError("Solver/Name = transform: it needs a uniform box that specfrac has built itself; use auto");
  if (kind != &automatic_solver) return kind;
  return pencil.box && has_fftw ? &transform_solver : &batched_solver;
}

void SolverSettings::declare(Parameters& parameters) {
  const SolverSettings defaults;
  std::vector<std::string> sentences;
  for (const auto& [name, kind] : solver_kinds()) sentences.push_back(cat(name, " ", kind->help));
  declare_choice(parameters, "Solver/Name", solver_kinds(), join(sentences, " "));
  parameters.declare_for(batched_solver.name, [&] {
    parameters.declare("Solver/Reduce", "true", Rule::boolean(),
                       "replace a long sum of fractions by a short one that equals it on the spectrum, within "
                       "the solver's share of the tolerance.");
  });
  parameters.declare(
      "Solver/Threads", "auto", Rule::integer(1, most_threads).or_auto(),
      "The threads of each rank. auto takes OMP_NUM_THREADS, or else the cores that the rank may use. No "
      "more work at a time than it has cores. The last digits depend on this number.");
  parameters.declare("Solver/Groups", cat(defaults.groups), Rule::integer(1, 1e6),
                     "Groups of ranks that share out the shifts. Each holds a copy of the matrices. It must divide the "
                     "number of ranks.");
  parameters.declare("Solver/Maximum iterations", cat(defaults.most_iterations), Rule::integer(1, 1e9),
                     "The run fails if a shift needs more.");
  parameters.declare_for(batched_solver.name, [&] {
    declare_choice(parameters, "Solver/Precision", precisions,
                   "the precision of the multigrid cycle. Residuals and results are always in double.");
    declare_choice(parameters, "Solver/Instructions", instruction_sets,
                   "the instruction set. auto takes the best that the processor has.");
  });
}

Threads SolverSettings::read_threads(const Parameters& parameters, const Communicator& comm) {
  const int cores = std::min(cores_of_rank(comm), thread_limit());
  if (!parameters.is_auto("Solver/Threads")) return {parameters.integer("Solver/Threads"), cores};
  const char* variable = std::getenv("OMP_NUM_THREADS");
  const long wanted = variable != nullptr ? std::strtol(variable, nullptr, 10) : 0;  // the first of a list
  return {static_cast<int>(wanted > 0 ? std::min<long>(wanted, most_threads) : cores), cores};
}

SolverSettings SolverSettings::read(const Parameters& parameters, const Communicator& comm) {
  if (comm.size() % parameters.integer("Solver/Groups") != 0)
    parameters.reject("Solver/Groups", cat("it must divide the number of ranks, ", comm.size()));
  const SolverKind* kind = chosen(parameters, "Solver/Name", solver_kinds()).value;
  if (kind == &transform_solver && !has_fftw)
    parameters.reject("Solver/Name", "this specfrac was built without FFTW; install that and build anew, or use auto");
  return {kind == &automatic_solver && has_entry_of_batched(parameters) ? &batched_solver : kind,
          chosen(parameters, "Solver/Instructions", instruction_sets).value,
          chosen(parameters, "Solver/Precision", precisions).value,
          parameters.boolean("Solver/Reduce"),
          parameters.integer("Solver/Groups"),
          parameters.integer("Solver/Maximum iterations"),
          read_threads(parameters, comm)};
}

}  // namespace specfrac
