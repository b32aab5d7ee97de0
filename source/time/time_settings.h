#pragma once

#include <optional>

#include "base/point.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// The section "Time", and the entries of "Output" that only time-dependent runs have.
struct TimeSettings {
  double end = 0;
  double step = 0;
  std::string scheme;
  bool uses_strang = true;
  double sigma = 0;
  std::optional<double> step_tolerance;
  double kinetics_tolerance = 0;
  int checkpoint_every = 0;
  std::int64_t frame_every = 0;     ///< 0 if the times are given
  std::vector<double> frame_times;  ///< ascending
  std::vector<Point> probes;

  static void declare(Parameters& parameters);
  static TimeSettings read(const Parameters& parameters, int space_dimension);

  bool is_steady() const { return end == 0; }
};

}  // namespace specfrac
