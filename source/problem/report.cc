// Words a mesh and a finished run for the log.

#include "problem/report.h"

namespace specfrac {
namespace {

std::string describe_arrays(const std::vector<ArrayHeading>& arrays) {
  std::vector<std::string> parts = spellings_of(arrays);
  for (std::size_t a = 0; a < parts.size(); ++a) {
    const auto& [name, place, components, holds_labels] = arrays[a];
    parts[a] += cat(" (", name == parts[a] ? "" : cat("'", excerpt(name), "', "),
                    components > 1 ? cat(components, " components ") : "",
                    place == ArrayPlace::cells ? "on cells)" : "at nodes)");
  }
  return join(parts);
}

void report_inner_conditions(Log& log, const Problem& problem) {
  std::set<int> dimensions;
  for (const Species& species : problem.equation.species)
    for (const BoundaryCondition& condition : species.conditions)
      if (condition.inside)
        for (const Element& part : condition.inside->mesh().cells) dimensions.insert(dimension_of(part.shape));
  const int of_faces = problem.domain.traits().dimension - 1;
  if (dimensions.count(of_faces) > 0)
    log.note("Boundary/Dirichlet also holds on faces inside the mesh, since it names their group");
  if (!dimensions.empty() && *dimensions.begin() < of_faces)
    log.note(cat("Boundary/Dirichlet holds on a ", *dimensions.begin() == 0 ? "point" : "curve",
                 " of a mesh of dimension ", of_faces + 1, ". Its effect on the rest fades as the mesh is refined"));
}

}  // namespace

void report_mesh(Log& log, const Problem& problem) {
  const MeshTraits& mesh = problem.domain.traits();
  std::vector<std::string> kinds;
  if (mesh.has_simplices) kinds.emplace_back(mesh.dimension == 2 ? "triangles" : "tetrahedra");
  if (mesh.has_cubes) kinds.emplace_back(std::array{"lines", "quadrilaterals", "hexahedra"}[mesh.dimension - 1]);
  log.say(cat("mesh        ", join(kinds, " and "), " in ", mesh.space_dimension, "D",
              problem.domain.splits_simplices()
                  ? cat(", split into ", mesh.dimension == 2 ? "quadrilaterals" : "hexahedra")
                  : "",
              ", scheme ", name_of(problem.domain.scheme(), discretizations)));
  log.say("boundaries  " + mesh.boundaries.describe());
  log.say("materials   " + mesh.materials.describe());
  if (!mesh.arrays.empty()) log.say("fields      " + describe_arrays(mesh.arrays));
  if (problem.equation.columns.size() > 1) log.say("columns     " + join(problem.equation.columns));
  for (const std::string& note : mesh.notes) log.note(note);
  report_inner_conditions(log, problem);
  if (problem.initial_frame && !problem.initial_frame->knows_degree())
    log.note("Equation/Initial file does not say its degree, so it counts as linear between its points");
  for (std::size_t s = 0; problem.initial_frame && s < problem.equation.species.size(); ++s)
    if (!problem.initial_frame->has(s))
      log.note(
          cat("Equation/Initial file has no ", problem.equation.species[s].name, ", which so takes its Initial value"));
  if (!mesh.periodic_links.empty() && !problem.equation.is_periodic())
    log.note("the mesh has a $Periodic section, which counts only if you set Boundary/Periodic = mesh");
}

void report_run(Log& log, const Run& run) {
  log.say(cat("size        ", run.cells, " cells", run.degree > 1 ? cat(" of degree ", run.degree) : "", ", ",
              run.overall().unknowns, " unknowns"));
  if (run.time) log.say(cat("time        ", *run.time, " after ", *run.steps, " steps"));
  if (run.mesh_changes)
    log.say(
        cat("adapted     ", run.mesh_changes->count, " times, with up to ", run.mesh_changes->most_cells, " cells"));
  for (const SpeciesReport& species : run.species) {
    const SolveReport& solve = species.solve;
    if (solve.spectrum)
      log.say(cat("spectrum    within [", scientific((*solve.spectrum)[0], 3), ", ",
                  scientific((*solve.spectrum)[1], 3), "]"));
    log.say("solver      " + solve.solver);
    if (solve.shifts)
      log.say(cat("method      ", run.method,
                  solve.is_for_function ? " for the function" : cat(" for alpha = ", solve.alpha), ": ", *solve.shifts,
                  " shifts, ", *solve.solves, " solves, ", *solve.iterations, " iterations, rational error ",
                  scientific(*solve.rational_error)));
    if (solve.error_bound) log.say("bound       " + solve.error_bound->describe(species.name) + ", on this mesh");
    const Statistics& s = species.solution;
    log.say(
        cat("solution    ", species.name, " in [", s.min, ", ", s.max, "], integral ", s.integral, ", L2 norm ", s.l2));
    if (!species.probes.empty()) {
      std::vector<std::string> values(species.probes.size());
      std::transform(species.probes.begin(), species.probes.end(), values.begin(),
                     [](double value) { return cat(value); });
      log.say(cat("probes      ", species.name, " = ", join(values)));
    }
    if (species.error)
      log.say(cat("error       L2 ", scientific(species.error->l2, 3), ", Linf ", scientific(species.error->linf, 3),
                  ", H1 ", scientific(species.error->h1, 3)));
  }
  if (const EstimateAtTime parts = run.greatest_estimates(); run.estimate)
    log.say(cat("estimate    L2 ", scientific(*run.estimate, 3),
                run.time ? cat(" at the worst output time; up to ", scientific(parts.of_space, 1), " from space and ",
                               scientific(parts.of_time, 1), " from time")
                         : ""));
  std::vector<std::string> times;
  for (const char* part : {"mesh", "assembly", "solve", "estimate", "error", "output", "total"})
    if (run.seconds.count(part) > 0) times.push_back(cat(part, " ", fixed(run.seconds.at(part))));
  log.say("seconds     " + join(times));
}

void finish_output(Results& results) {
  if (!results.has_directory()) return;
  const std::filesystem::path& directory = results.directory().path();
  results.log().say(results.frames().empty() ? "\nThe results are in " + (directory / "summary.json").string()
                                             : cat("\nOpen ", (directory / "solution.pvd").string(), " in ParaView."));
  results.save();
}

}  // namespace specfrac
