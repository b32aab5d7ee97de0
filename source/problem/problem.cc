// Reads the equation, the method and the solver for a domain.

#include "problem/problem.h"

#include "problem/probes.h"

namespace specfrac {

Numerics Numerics::with_default_method(double new_tolerance) const {
  Parameters defaults;
  declare_method_parameters(defaults);
  SolverSettings fastest = solver;
  if (solver.kind != &batched_solver) fastest.kind = &automatic_solver;
  return {{defaults, "bura"}, new_tolerance, fastest};
}

Problem::Problem(Domain own_domain, Parameters own_parameters, const Scope& scope)
    : domain(std::move(own_domain)),
      parameters(std::move(own_parameters)),
      equation(Equation::read(parameters, domain.traits(), scope)),
      numerics{MethodChoice::read_all(parameters)[0], parameters.real("Method/Tolerance"),
               SolverSettings::read(parameters, domain.comm())},
      probes(read_probes(parameters, domain.traits().space_dimension)),
      writes_extension(parameters.boolean("Output/Extension") && numerics.method.name == "extension") {
  if (parameters.has_value("Equation/Initial file") && scope.end_time > 0)
    initial_frame.emplace(domain.comm(), parameters, equation);
  domain.set_equation(equation);
}

}  // namespace specfrac
