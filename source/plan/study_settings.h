#pragma once

#include <optional>

#include "specfrac/base/parameters.h"

namespace specfrac {

/// The section "Study".
struct StudySettings {
  bool is_adaptive = false;
  int cycles = 1;
  std::optional<double> tolerance;
  std::optional<double> most_unknowns;
  double refined_share = 0;
  bool estimates = false;
  std::string parameter;  ///< its declared path, or nothing
  std::vector<std::string> values;
  std::string reference;

  static void declare(Parameters& parameters);
  static StudySettings read(const Parameters& parameters);
};

}  // namespace specfrac
