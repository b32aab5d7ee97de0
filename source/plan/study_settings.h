// Which cases and how many cycles the user asked for.

#pragma once

#include <optional>

#include "specfrac/base/parameters.h"

namespace specfrac {

enum class Strategy { uniform, adaptive, hp };
/// When a further run stands in for the exact solution.
enum class ReferenceRun { automatic, always, never };

/// The section "Study".
struct StudySettings {
  Strategy strategy = Strategy::uniform;
  int cycles = 1;
  std::optional<double> tolerance;
  std::optional<double> most_unknowns;
  double refined_share = 0;
  bool estimates = false;
  std::string parameter;  ///< its declared path, or nothing
  std::vector<std::string> values;
  ReferenceRun reference = ReferenceRun::automatic;

  static void declare(Parameters& parameters);
  static StudySettings read(const Parameters& parameters);
};

}  // namespace specfrac
