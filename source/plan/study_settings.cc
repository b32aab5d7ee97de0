// Declares and reads the section "Study".

#include "plan/study_settings.h"

#include "base/choices.h"
#include "base/text.h"

namespace specfrac {
namespace {

constexpr Named<Strategy> strategies[] = {
    {"uniform", Strategy::uniform}, {"adaptive", Strategy::adaptive}, {"hp", Strategy::hp}};
constexpr Named<ReferenceRun> reference_runs[] = {
    {"auto", ReferenceRun::automatic}, {"finer", ReferenceRun::always}, {"none", ReferenceRun::never}};

}  // namespace

void StudySettings::declare(Parameters& parameters) {
  declare_choice(parameters, "Study/Strategy", strategies,
                 "How the mesh is refined from cycle to cycle. hp also picks the layers and the degree, and needs only "
                 "Tolerance. In time, adaptive refines and coarsens during the run.");
  parameters.declare("Study/Cycles", "1", Rule::integer(1, 1000),
                     "The number of meshes. With Tolerance or Unknowns, 1 stands for up to 100.");
  parameters.declare("Study/Tolerance", "", Rule::positive(), "Stop once the estimated L² error is below this.");
  parameters.declare("Study/Unknowns", "", Rule::integer(1, 1e15), "Stop before a mesh with more unknowns than this.");
  parameters.declare("Study/Refined share", "0.6", Rule::real(0.01, 1),
                     "adaptive: refine the fewest cells that hold this share of the squared estimate.");
  parameters.declare("Study/Estimate", "false", Rule::boolean(),
                     "Estimate the error also when neither Strategy nor Tolerance calls for it.");
  parameters.declare("Study/Parameter", "", Rule::text(),
                     "An entry to vary, such as Discretization/Degree, Equation/Alpha, Method/Degree or Time/Step.");
  parameters.declare("Study/Values", "", Rule::text(), "Its values, split by commas, or by ';' if they hold commas.");
  declare_choice(parameters, "Study/Reference", reference_runs,
                 "Without an exact solution, errors are measured against a finer run. auto makes one for every study "
                 "that has no estimate.");
}

StudySettings StudySettings::read(const Parameters& parameters) {
  StudySettings settings;
  settings.strategy = chosen(parameters, "Study/Strategy", strategies).value;
  if (parameters.has_value("Study/Tolerance")) settings.tolerance = parameters.real("Study/Tolerance");
  if (parameters.has_value("Study/Unknowns")) settings.most_unknowns = parameters.real("Study/Unknowns");

  const std::string& values = parameters.text("Study/Values");
  settings.values = split(values, split(values, ';').size() > 1 ? ';' : ',');
  if (parameters.has_value("Study/Parameter")) {
    settings.parameter = parameters.entry(parameters.text("Study/Parameter"), parameters.label("Study/Parameter")).path;
    const std::string section = settings.parameter.substr(0, settings.parameter.find('/'));
    if (section == "Study" || section == "Output" || settings.parameter == "Equation/Species" ||
        settings.parameter == "Mesh/Dimension")
      parameters.reject("Study/Parameter", "this entry must stay the same throughout a study");
    if (settings.values.empty()) parameters.reject("Study/Parameter", "list its values in Study/Values");
  } else if (!settings.values.empty()) {
    parameters.reject("Study/Values", "name their entry in Study/Parameter");
  }

  settings.cycles = parameters.integer("Study/Cycles");
  // A mesh that moves needs neither cycles nor an estimate to adapt.
  const bool moves =
      settings.strategy == Strategy::adaptive && (parameters.real("Time/End") > 0 || settings.parameter == "Time/End");
  if (settings.cycles == 1 && (settings.tolerance || (settings.most_unknowns && !moves))) settings.cycles = 100;
  settings.refined_share = parameters.real("Study/Refined share");
  settings.estimates = (moves ? settings.cycles > 1 : settings.strategy != Strategy::uniform) || settings.tolerance ||
                       parameters.boolean("Study/Estimate");
  settings.reference = chosen(parameters, "Study/Reference", reference_runs).value;
  return settings;
}

}  // namespace specfrac
