#include "problems/case.h"

#include "problems/study_settings.h"
#include "solvers/processor.h"
#include "specfrac/base/error.h"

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
    if (problem.time.scheme == "regularized" && species.alpha > 1)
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

Numerics Numerics::with_default_method(double new_tolerance) const {
  Parameters defaults;
  declare_method_parameters(defaults);
  SolverSettings batched = solver;
  batched.name = "batched";
  return {{defaults, "bura"}, new_tolerance, batched};
}

Case::Case(const Communicator& comm, const Parameters& given, Log& log)
    : domain(comm, given),
      parameters(with_matern_equation(given, domain.traits())),
      equation(Equation::read(parameters, domain.traits())),
      numerics{MethodChoice::read_all(parameters)[0], parameters.real("Method/Tolerance"),
               SolverSettings::read(parameters)},
      time(TimeSettings::read(parameters, domain.traits().space_dimension)),
      noise(NoiseSettings::read(parameters)),
      writes_extension(parameters.boolean("Output/Extension") && numerics.method.name == "extension") {
  comm.agree([&] { kernels_for(numerics.solver.instructions); });
  if (time.is_steady()) numerics.solver.progress = [&log](const std::string& line) { log.progress(line); };
  check_time_dependence(*this);
  if (writes_extension) check_extension(*this);
}

void Solution::measure(const Case& problem, const Space& space) {
  run.cells = space.n_cells();
  if (run.measure == 0) run.measure = measure_of(space);
  run.method = problem.numerics.method.name;
  for (std::size_t s = 0; s < values.size(); ++s) {
    const Species& species = problem.equation.species[s];
    SpeciesReport& report = run.species[s];
    report.name = species.name;
    report.solution = statistics_of(space, values[s]);
    if (!std::isfinite(report.solution.l2))
      throw ComputationError(cat("the solution ", species.name, " is too large for double precision"));
    if (species.exact_solution)
      report.error = error_of(space, values[s], &*species.exact_solution, run.time.value_or(0));
  }
}

NamedValues Solution::named_values() const {
  NamedValues named;
  for (std::size_t s = 0; s < values.size(); ++s) named.emplace_back(run.species[s].name, values[s]);
  return named;
}

}  // namespace specfrac
