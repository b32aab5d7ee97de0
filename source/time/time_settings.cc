// Declares and reads the section "Time" and the output times.

#include "time/time_settings.h"

#include <algorithm>

#include "base/choices.h"

namespace specfrac {
namespace {

constexpr Named<Splitting> splittings[] = {{"strang", Splitting::strang}, {"sequential", Splitting::sequential}};

}  // namespace

void TimeSettings::declare(Parameters& parameters) {
  parameters.declare("Time/End", "0", Rule::real(0), "The final time. 0 means a steady problem.");
  parameters.declare("Time/Step", "0.01", Rule::positive(),
                     "The length of a time step. The last one is shortened to meet End.");
  std::vector<std::string> orders;
  for (const TimeSchemeKind& scheme : time_schemes())
    if (scheme.order > 0) orders.push_back(cat(scheme.name, " ", scheme.order));
  declare_choice(parameters, "Time/Scheme", time_schemes(),
                 cat("The rule for one step. The default also damps rough data. The orders are ", join(orders),
                     ". exact takes no steps, and serves linear problems whose data do not depend on t."));
  declare_choice(parameters, "Time/Splitting", splittings,
                 "How diffusion and kinetics take turns. strang is of second order, and sequential of first.");
  parameters.declare("Time/Sigma", "0.5", Rule::real(0.5, 1e6), "regularized: the weight σ.");
  parameters.declare("Time/Step tolerance", "", Rule::real(1e-12, 1),
                     "If given, the step is halved and doubled to keep each step's relative error below this. Data "
                     "that Step resolves are never skipped.");
  parameters.declare("Time/Kinetics tolerance", "1e-8", Rule::real(1e-13, 0.1),
                     "The relative error allowed in each step of the kinetics.");
  parameters.declare("Time/Checkpoint every", "0", Rule::integer(0, 1e9),
                     "Steps between checkpoints; 0 means only when stopped by SIGTERM or SIGINT.");
  parameters.declare("Output/Every", "", Rule::integer(1, 1e9),
                     "Steps between VTU files. By default there are about 20 files.");
  parameters.declare("Output/Times", "", Rule::text(),
                     "Times for VTU files, which the steps meet exactly. Start and end are always written.");
}

TimeSettings TimeSettings::read(const Parameters& parameters) {
  TimeSettings settings;
  settings.end = parameters.real("Time/End");
  if (settings.is_steady()) return settings;
  settings.step = parameters.real("Time/Step");
  settings.scheme = &chosen(parameters, "Time/Scheme", time_schemes());
  if (settings.end > 1e9 * settings.step && !settings.is_exact())
    parameters.reject("Time/Step", "the run would take more than 1e9 steps; raise it");
  settings.splitting = chosen(parameters, "Time/Splitting", splittings).value;
  settings.sigma = parameters.real("Time/Sigma");
  if (parameters.has_value("Time/Step tolerance") && !settings.is_exact())
    settings.step_tolerance = parameters.real("Time/Step tolerance");
  settings.kinetics_tolerance = parameters.real("Time/Kinetics tolerance");
  settings.checkpoint_every = parameters.integer("Time/Checkpoint every");

  settings.frame_times = parse_numbers(parameters.text("Output/Times"));
  if (std::any_of(settings.frame_times.begin(), settings.frame_times.end(), [](double t) { return std::isnan(t); }))
    parameters.reject("Output/Times", "use numbers, split by commas");
  std::sort(settings.frame_times.begin(), settings.frame_times.end());
  if (!settings.frame_times.empty() && (settings.frame_times[0] < 0 || settings.frame_times.back() > settings.end))
    parameters.reject("Output/Times", cat("use times from 0 to Time/End = ", settings.end));
  constexpr int usual_frames = 20;
  if (settings.is_exact()) {
    if (settings.frame_times.empty())
      for (int frame = 1; frame < usual_frames; ++frame)
        settings.frame_times.push_back(settings.end * frame / usual_frames);
  } else if (parameters.has_value("Output/Every")) {
    settings.frame_every = parameters.integer("Output/Every");
  } else if (settings.frame_times.empty()) {
    settings.frame_every = std::max<std::int64_t>(1, std::llround(settings.end / settings.step / usual_frames));
  }
  return settings;
}

}  // namespace specfrac
