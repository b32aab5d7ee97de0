#include "plan/case.h"

#include "multigrid/kernels/processor.h"
#include "output/results.h"
#include "plan/study_settings.h"

namespace specfrac {
namespace {

void check_time_dependence(const Case& problem) {
  const Parameters& parameters = problem.parameters;
  for (const Species& species : problem.equation.species) {
    if (problem.time.is_steady()) {
      if (!species.kinetics.is_zero()) species.kinetics.reject("kinetics need a time-dependent run; set Time/End");
      continue;
    }
    std::vector<Expression> coefficients = species.diffusion.pieces;
    coefficients.insert(coefficients.end(), species.potential.pieces.begin(), species.potential.pieces.end());
    for (const BoundaryCondition& condition : species.conditions) coefficients.push_back(condition.robin);
    for (const Expression& coefficient : coefficients)
      if (coefficient.uses("t"))
        coefficient.reject("the operator must not depend on t; only sources, kinetics and boundary data may");
    if (problem.time.scheme->needs_alpha_up_to_one && species.alpha > 1)
      parameters.reject("Time/Scheme", "it is stable for α ≤ 1 only; use sdirk2");
  }
  if (!problem.time.is_steady() && problem.equation.applies)
    parameters.reject("Equation/Operation", "apply has no time; set Time/End = 0");
  if (problem.noise.amplitude > 0 && (!problem.time.is_steady() || problem.equation.applies))
    parameters.reject("Noise/Amplitude", "noise serves steady solves only");
}

void check_extension(const Case& problem) {
  const Species& first = problem.equation.species[0];
  if (problem.domain.traits().space_dimension > 2)
    problem.parameters.reject("Output/Extension", "it needs a flat domain in 1D or 2D");
  if (problem.equation.species.size() > 1 || first.alpha >= 1 || !problem.time.is_steady() ||
      problem.equation.applies || problem.noise.amplitude > 0)
    problem.parameters.reject("Output/Extension", "it needs a steady solve for one species with α < 1 and no noise");
}

/// The mesh comes first, since the equation of a Matérn field depends on its dimension.
Problem read_problem(const Communicator& comm, const Parameters& given) {
  Domain domain(comm, given);
  Parameters effective = with_matern_equation(given, domain.traits());
  return {std::move(domain), std::move(effective)};
}

}  // namespace

Parameters declare_all_parameters() {
  Parameters parameters;
  Domain::declare(parameters);
  Equation::declare(parameters);
  declare_method_parameters(parameters);
  SolverSettings::declare(parameters);
  StudySettings::declare(parameters);
  Results::declare(parameters);
  TimeSettings::declare(parameters);
  NoiseSettings::declare(parameters);
  parameters.declare("Output/Extension", "false", Rule::boolean(),
                     "With the method extension, also write U(x, y) on Ω × (0, Y), for Ω in 1D or 2D.");
  return parameters;
}

Case::Case(const Communicator& comm, const Parameters& given, Log& log)
    : Problem(read_problem(comm, given)),
      time(TimeSettings::read(parameters, domain.traits().space_dimension)),
      noise(NoiseSettings::read(parameters)) {
  comm.agree([&] { kernels_for(numerics.solver.instructions); });
  if (time.is_steady()) numerics.solver.progress = [&log](const std::string& line) { log.progress(line); };
  check_time_dependence(*this);
  if (writes_extension) check_extension(*this);
}

}  // namespace specfrac
