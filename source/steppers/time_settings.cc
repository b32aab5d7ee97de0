// Declares and reads the section "Time" and the output times.

#include "steppers/time_settings.h"

#include "equation/scope.h"

#include <algorithm>

#include "base/choices.h"

namespace specfrac {
namespace {

constexpr Named<std::optional<Splitting>> splittings[] = {{"auto", std::nullopt},
                                                          {"none", Splitting::none},
                                                          {"strang", Splitting::strang},
                                                          {"sequential", Splitting::sequential}};
constexpr int usual_frames = 20;
constexpr double usual_step_tolerance = 1e-4;

bool adapts(const Parameters& parameters) { return parameters.text("Study/Strategy") == "adaptive"; }

/// Only hp takes it for a source that depends on t, since the steps give other runs a history and frames in between.
bool admits_exact_scheme(const Problem& problem) {
  const MethodChoice& method = problem.numerics.method;
  const bool is_hp = problem.parameters.text("Study/Strategy") == "hp";
  const auto suits = [&](const Species& species) {
    const auto moves = [](const BoundaryCondition& condition) { return condition.data.uses("t"); };
    return species.kinetics.is_zero() && std::none_of(species.conditions.begin(), species.conditions.end(), moves) &&
           (!species.source.uses_time() || (is_hp && has_integrable_source(species)));
  };
  const std::vector<Species>& all = problem.equation.species;
  return (method.is_default || !method.approximator) && !adapts(problem.parameters) &&
         std::all_of(all.begin(), all.end(), suits);
}

std::vector<CrossingLevel> read_crossings(const Problem& problem, const Scope& scope) {
  const std::string path = "Output/Crossings";
  const std::vector<Species>& all = problem.equation.species;
  std::set<std::string> names;
  for (const Species& species : all) names.insert(species.name);
  std::vector<CrossingLevel> levels;
  for (const std::string& item : split_list(problem.parameters.text(path))) {
    const std::size_t sign = item.find_first_of("<>");
    const auto species = std::find_if(all.begin(), all.end(),
                                      [&](const Species& own) { return own.name == trim(item.substr(0, sign)); });
    if (sign == std::string::npos || species == all.end())
      problem.parameters.reject(path, cat("expected a species and a level, as in '", all[0].name,
                                          " > 0.5', but found '", excerpt(item), "'"));
    std::string name = species->name + "_crossing";
    for (int count = 2; !names.insert(name).second; ++count) name = cat(species->name, "_crossing", count);
    const std::string level = item.substr(sign + (item[sign + 1] == '=' ? 2 : 1));
    levels.push_back({name, static_cast<std::size_t>(species - all.begin()), item[sign] == '>' ? 1.0 : -1.0,
                      constant_value(level, scope, problem.parameters.label(path))});
  }
  return levels;
}

const TimeSchemeKind& scheme_for(const Problem& problem) {
  const Parameters& parameters = problem.parameters;
  const bool is_controlled = parameters.is_auto("Time/Step") || parameters.has_value("Time/Step tolerance");
  const bool splits =
      chosen(parameters, "Time/Splitting", splittings).value.value_or(Splitting::none) != Splitting::none;
  const std::string name = !parameters.is_auto("Time/Scheme") ? parameters.text("Time/Scheme")
                           : parameters.is_auto("Time/Step") && admits_exact_scheme(problem) ? "exact"
                           : is_controlled && !splits                                        ? "ark4"
                                                                                             : "sdirk2";
  return *std::find_if(time_schemes().begin(), time_schemes().end(),
                       [&](const TimeSchemeKind& scheme) { return scheme.name == name; });
}

}  // namespace

bool has_integrable_source(const Species& species) {
  const std::vector<Expression>& pieces = species.source.pieces;
  const auto has_switches = [](const Expression& piece) { return !piece.switches_in_time().empty(); };
  return species.time_order == 1 && std::none_of(pieces.begin(), pieces.end(), has_switches) &&
         !separated(species.source).empty();
}

void TimeSettings::declare(Parameters& parameters) {
  parameters.declare("Time/End", "0", Rule::real(0), "The final time. 0 means a steady problem.");
  parameters.declare("Time/Step", "auto", Rule::positive().or_auto(),
                     "The length of a time step. The last one is shortened to meet End. auto chooses the steps by Step "
                     "tolerance.");
  std::vector<std::string> names{"auto"};
  std::vector<std::string> orders;
  for (const TimeSchemeKind& scheme : time_schemes()) {
    names.emplace_back(scheme.name);
    if (scheme.order > 0) orders.push_back(cat(scheme.name, " ", scheme.order));
  }
  parameters.declare("Time/Scheme", "auto", Rule::choice(names),
                     cat("The rule for one step. The orders are ", join(orders),
                         ". exact takes no steps, and serves linear problems whose data rest, apart from smooth "
                         "factors in t of the source. auto takes "
                         "it for those if Step is auto. Otherwise it takes ark4 for controlled steps, and sdirk2 for "
                         "fixed ones."));
  declare_choice(
      parameters, "Time/Splitting", splittings,
      "How diffusion and kinetics take turns. strang is of second order, and sequential of first. none takes "
      "both together, as ark4 always does and sdirk2 and backward-euler can. auto is none if Scheme is "
      "auto, or for those two if Step is auto, and else strang.");
  parameters.declare_for("regularized",
                         [&] { parameters.declare("Time/Sigma", "0.5", Rule::real(0.5, 1e6), "the weight σ."); });
  parameters.declare("Time/Step tolerance", "", Rule::real(1e-12, 1),
                     cat("If Step is auto, the error of all steps together, relative to the largest norm of the "
                         "solution; by default ",
                         scientific(usual_step_tolerance, 0),
                         ". If Step is a number, that is the first step, and each keeps its "
                         "own relative error below this."));
  parameters.declare("Time/Kinetics tolerance", "auto", Rule::real(1e-13, 0.1).or_auto(1e-8),
                     "The relative error allowed in each step of the kinetics. auto is 1e-8, or for the controlled "
                     "steps of ark4 about that of their solves.");
  parameters.declare("Time/Cell tolerance", "auto", Rule::real(1e-12, 0.1).or_auto(1e-4),
                     "With Study/Strategy = adaptive, the L² error that each cell may make, relative to the largest "
                     "norm of the species so far. auto is 1e-4. Study/Tolerance lowers it as far as it needs.");
  parameters.declare("Time/Checkpoint every", "0", Rule::integer(0, 1e9),
                     "Steps between checkpoints; 0 means only by the clock, and when stopped by SIGTERM or SIGINT.");
  parameters.declare("Time/Checkpoint interval", "600", Rule::positive(),
                     "The most seconds of work between checkpoints, apart from the step that is under way.");
  parameters.declare("Output/Every", "", Rule::integer(1, 1e9),
                     "Steps between VTU files. By default there are about 20 files.");
  parameters.declare("Output/Crossings", "", Rule::text(),
                     "Levels such as 'u > 0.5, v < 0'. Each gives the frames a map, such as u_crossing, of the time at "
                     "which it first holds, or −1.");
  parameters.declare("Output/Times", "", Rule::text(),
                     "Times for VTU files, which the steps meet exactly. Start and end are always written.");
}

TimeSettings TimeSettings::read(const Problem& problem, const Scope& scope) {
  const Parameters& parameters = problem.parameters;
  TimeSettings settings;
  settings.end = parameters.real("Time/End");
  if (settings.is_steady()) return settings;
  settings.chooses_steps = parameters.is_auto("Time/Step");
  settings.step = settings.chooses_steps ? settings.end / usual_frames : parameters.real("Time/Step");
  settings.scheme = &scheme_for(problem);
  if (settings.end > 1e9 * settings.step && !settings.is_exact())
    parameters.reject("Time/Step", "the run would take more than 1e9 steps; raise it");
  const bool joins = settings.scheme->create_unsplit_stepper != nullptr &&
                     (settings.chooses_steps || parameters.is_auto("Time/Scheme"));
  settings.splitting = settings.scheme->is_embedded ? Splitting::none
                                                    : chosen(parameters, "Time/Splitting", splittings)
                                                          .value.value_or(joins ? Splitting::none : Splitting::strang);
  settings.sigma = parameters.real("Time/Sigma");
  if (settings.chooses_steps && !settings.is_exact()) settings.step_tolerance = usual_step_tolerance;
  if (parameters.has_value("Time/Step tolerance") && !settings.is_exact())
    settings.step_tolerance = parameters.real("Time/Step tolerance");
  if (!settings.is_embedded() || !parameters.is_auto("Time/Kinetics tolerance"))
    settings.kinetics_tolerance = parameters.real("Time/Kinetics tolerance");
  if (adapts(parameters)) settings.cell_tolerance = parameters.real("Time/Cell tolerance");
  if (parameters.has_value("Study/Unknowns")) settings.most_unknowns = parameters.real("Study/Unknowns");
  settings.checkpoint_every = parameters.integer("Time/Checkpoint every");
  settings.checkpoint_interval = parameters.real("Time/Checkpoint interval");

  settings.crossings = read_crossings(problem, scope);
  settings.frame_times = parse_numbers(parameters.text("Output/Times"));
  if (std::any_of(settings.frame_times.begin(), settings.frame_times.end(), [](double t) { return std::isnan(t); }))
    parameters.reject("Output/Times", "use numbers, split by commas");
  std::sort(settings.frame_times.begin(), settings.frame_times.end());
  if (!settings.frame_times.empty() && (settings.frame_times[0] < 0 || settings.frame_times.back() > settings.end))
    parameters.reject("Output/Times", cat("use times from 0 to Time/End = ", settings.end));
  if (parameters.has_value("Output/Every") && !settings.is_exact()) {
    settings.frame_every = parameters.integer("Output/Every");
  } else if (settings.frame_times.empty() && (settings.chooses_steps || settings.is_exact())) {
    for (int frame = 1; frame < usual_frames; ++frame)
      settings.frame_times.push_back(settings.end * frame / usual_frames);
  } else if (settings.frame_times.empty()) {
    settings.frame_every = std::max<std::int64_t>(1, std::llround(settings.end / settings.step / usual_frames));
  }
  return settings;
}

}  // namespace specfrac
