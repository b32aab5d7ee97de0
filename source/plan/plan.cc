// Makes a case for each method and value, and checks them all.

#include "plan/plan.h"

#include "plan/combinations.h"

namespace specfrac {

Plan::Plan(const Communicator& comm, const Parameters& parameters, bool resumes_checkpoint, Log& log)
    : study(StudySettings::read(parameters)),
      has_exact_solution(parameters.has_value("Equation/Exact solution")),
      resumes(resumes_checkpoint) {
  MeshFiles files;
  for (const MethodChoice& method : MethodChoice::read_all(parameters)) {
    for (const std::string& value : study.values.empty() ? std::vector<std::string>{""} : study.values) {
      Parameters own = parameters;
      own.set("Method/Name", method.name, parameters.entry("Method/Name").origin);
      if (!study.parameter.empty()) own.set(study.parameter, value, parameters.entry("Study/Values").origin);
      variants.emplace_back(comm, own, log, files, value);
    }
  }
  has_several_variants = variants.size() > 1;
  if (std::all_of(variants.begin(), variants.end(), [](const Variant& v) { return v.problem.has_unused_table; }))
    variants[0].problem.parameters.reject("Equation/Source file",
                                          "no formula uses the table. Write 'data' or the name of a column into one, "
                                          "as in Source = data, or leave it out");
  for (Variant& variant : variants) {
    Domain& domain = variant.problem.domain;
    const SolverKind* solver = variant.problem.numerics.solver.kind;
    domain.set_use({study.estimates, study.strategy != Strategy::uniform, study.strategy == Strategy::hp,
                    solver == &transform_solver || (solver == &automatic_solver && has_fftw),
                    variant.problem.time.cell_tolerance.has_value()});
    check_combinations(*this, variant.problem);
    domain.check_size(variant.problem.parameters);
  }
}

}  // namespace specfrac
