// The choice of a solver and its options.

#pragma once

#include "multigrid/kernels/processor.h"
#include "solvers/shifted_solver.h"

namespace specfrac {

struct SolverSettings;

/// One value of Solver/Name, and what the functions of the operator need to know of it.
struct SolverKind {
  const char* name;
  const char* help;  ///< goes on from the name
  /// The pencil and its null space must outlive the solver. Null for auto, and for the transform, which iterates on
  /// no shift.
  std::unique_ptr<ShiftedSolver> (*create)(const Pencil& pencil, const NullSpace& null_space,
                                           const SolverSettings& settings);
  /// Whether Solver/Reduce may hand it a shorter sum than the method's.
  bool takes_shortened_sums;
  /// Whether it stops on the residual alone, so that an ordinary solve needs no lower bound of the spectrum.
  bool stops_on_residual;
};

template <typename Solver>
std::unique_ptr<ShiftedSolver> create_solver(const Pencil& pencil, const NullSpace& null_space,
                                             const SolverSettings& settings) {
  return std::make_unique<Solver>(pencil, null_space, settings);
}

extern const SolverKind automatic_solver;
extern const SolverKind transform_solver;
extern const SolverKind batched_solver;
extern const SolverKind ml_solver;

enum class Precision { automatic, single, full };

/// The section "Solver".
struct SolverSettings {
  const SolverKind* kind = &automatic_solver;
  Instructions instructions = Instructions::best;
  Precision precision = Precision::automatic;
  bool shortens = true;
  int groups = 1;
  int most_iterations = 2000;
  Threads threads{};
  /// Told about every iteration, on all ranks.
  std::function<void(const std::string&)> progress{};
  /// Told what the user should know, on all ranks.
  std::function<void(const std::string&)> note = [](const std::string& /*text*/) {};

  /// What auto stands for on this pencil. Throws InputError if the transform is asked for and does not apply.
  const SolverKind* kind_for(const Pencil& pencil) const;

  static void declare(Parameters& parameters);
  /// Collective.
  static Threads read_threads(const Parameters& parameters, const Communicator& comm);
  /// Throws InputError if the groups do not divide these ranks, or if this build lacks the solver.
  static SolverSettings read(const Parameters& parameters, const Communicator& comm);
};

}  // namespace specfrac
