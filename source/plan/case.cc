// Declares all sections, and reads them in the order in which they depend on each other.

#include "plan/case.h"

#include "equation/scope.h"
#include "multigrid/kernels/processor.h"
#include "output/results.h"
#include "plan/study_settings.h"
#include "problem/probes.h"

namespace specfrac {
Parameters declare_all_parameters() {
  Parameters parameters;
  Domain::declare(parameters);
  Equation::declare(parameters);
  declare_method_parameters(parameters);
  SolverSettings::declare(parameters);
  StudySettings::declare(parameters);
  Results::declare(parameters);
  TimeSettings::declare(parameters);
  declare_probes(parameters);
  NoiseSettings::declare(parameters);
  parameters.declare("Output/Extension", "false", Rule::boolean(),
                     "With the method extension, also write U(x, y) on Ω × (0, Y), for Ω in 1D or 2D.");
  return parameters;
}

Case::Case(const Communicator& comm, const Parameters& own_given, Log& log, MeshFiles& files)
    : Case(own_given, log, read_parts(comm, own_given, files)) {}

/// The mesh comes first, since formulas may use its arrays, and the equation of a Matérn field its dimension.
Case::Parts Case::read_parts(const Communicator& comm, const Parameters& given, MeshFiles& files) {
  Domain domain(comm, given, files);
  Scope scope = read_scope(given, domain.traits(), domain.fields());
  Matern matern = matern_equation(given, domain.traits(), scope);
  return {std::move(domain), std::move(scope), std::move(matern)};
}

Case::Case(Parameters own_given, Log& log, Parts parts)
    : Problem(std::move(parts.domain), std::move(parts.matern.parameters), parts.scope),
      given(std::move(own_given)),
      time(TimeSettings::read(*this, parts.scope)),
      noise(NoiseSettings::read(parameters, std::move(parts.matern.field))),
      has_unused_table(parts.scope.has_table && !*parts.scope.is_table_used) {
  if (noise.matern) {
    open_unnamed_boundaries(*noise.matern, equation);
    domain.set_equation(equation);
  }
  domain.comm().agree([&] { kernels_for(numerics.solver.instructions); });
  numerics.solver.note = [&log](const std::string& text) { log.note(text); };
  domain.set_note(numerics.solver.note);
  if (time.is_steady()) numerics.solver.progress = [&log](const std::string& line) { log.progress(line); };
  if (time.step_tolerance) set_step_tolerance(*time.step_tolerance);
}

void Case::refine_steps() {
  if (time.step_tolerance)
    set_step_tolerance(std::max(*time.step_tolerance / 100, 1e-12));
  else
    time.step = std::min(time.step, time.end) / 8;
}

void Case::set_step_tolerance(double tolerance) {
  time.step_tolerance = tolerance;
  if (!time.is_embedded() || !parameters.is_auto("Method/Tolerance")) return;
  // The solves err in proportion to the lifting, of which stiff kinetics may leave next to nothing.
  double share = 1;
  for (const Species& species : equation.species)
    for (const BoundaryCondition& condition : species.conditions) share = condition.data.is_zero() ? share : 1e-4;
  numerics.tolerance = std::max(share * std::min(tolerance, 1e-4), 1e-14);
}

}  // namespace specfrac
