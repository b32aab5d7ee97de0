// Spells the entries of a problem so that equal meanings compare equal, also across versions.

#include "time/resumption.h"

#include "formats/input_file.h"

namespace specfrac {
namespace {

std::string normalized(std::string value) {
  value.erase(std::remove_if(value.begin(), value.end(), [](char letter) { return letter == ' ' || letter == '\t'; }),
              value.end());
  const auto number = parse_number(value);
  return number ? all_digits(*number) : value;
}

}  // namespace

Checkpoint::Problem identity_of(const Problem& problem, const TimeSettings& time, bool has_estimate) {
  const Parameters& parameters = problem.parameters;
  const std::set<std::string> sections{"Mesh", "Equation", "Boundary", "Discretization", "Time"};
  const std::set<std::string> others{"Output/Probes", "Output/Crossings", "Study/Strategy", "Study/Tolerance"};
  const std::set<std::string> may_change{"Mesh/Seams", "Time/End", "Time/Checkpoint every", "Time/Checkpoint interval",
                                         "Equation/Exact solution"};
  Checkpoint::Problem identity;
  for (const Parameters::Entry& entry : parameters.entries()) {
    const bool counts = sections.count(entry.path.substr(0, entry.path.find('/'))) > 0 || others.count(entry.path) > 0;
    if (!counts || may_change.count(entry.path) > 0 || normalized(entry.value) == normalized(entry.default_value))
      continue;
    identity[entry.path] = entry.rule.kind == Rule::Kind::path
                               ? cat("a file with checksum ", checksum(read_bytes(entry.value)))
                               : normalized(entry.value);
  }
  identity["Time/Step"] = normalized(parameters.text("Time/Step"));
  identity["Time/Scheme"] = time.scheme->name;
  // A resumed run names its scheme, which at a fixed step would split.
  if (time.splitting == Splitting::none && !time.chooses_steps && !time.scheme->is_embedded &&
      has_kinetics(problem.equation.species))
    identity["Time/Splitting"] = "none";
  if (has_estimate) identity["Study/Estimate"] = "true";
  // These mean what auto does, the source only without a table.
  if (problem.domain.degree() == 1 && !time.cell_tolerance) identity.erase("Discretization/Degree");
  if (parameters.real("Time/Kinetics tolerance") == 1e-8) identity.erase("Time/Kinetics tolerance");
  if (time.splitting == Splitting::strang && !time.chooses_steps) identity.erase("Time/Splitting");
  identity.try_emplace("Equation/Source", "auto");
  if (const std::string source = lower(identity["Equation/Source"]);
      !parameters.has_value("Equation/Source file") && (source == "1" || source == "auto"))
    identity.erase("Equation/Source");
  const MeshTraits& mesh = problem.domain.traits();
  if (mesh.has_joined_seams) identity["Mesh/Seams"] = "join";  // it counts only where it has an effect
  if (mesh.digest != 0) identity["Mesh/File"] = cat("a mesh with digest ", mesh.digest);
  return identity;
}

Parameters with_stored_steps(Parameters parameters, Results& results) {
  const std::optional<Checkpoint::Problem> stored = Checkpoint::problem_in(results.directory());
  if (!stored) return parameters;  // the run will say why
  const std::string& step = stored->at("Time/Step");
  if (parameters.is_auto("Time/Step") && step != "auto" && stored->at("Time/Scheme") != "exact")
    results.log().note(cat("the checkpoint was written with Time/Step = ", step, ", so the run goes on with that"));
  for (const char* path : {"Time/Step", "Time/Scheme", "Time/Splitting"})
    if (parameters.is_auto(path) && stored->count(path) > 0)
      parameters.set(path, stored->at(path), "from the checkpoint");
  return parameters;
}

}  // namespace specfrac
