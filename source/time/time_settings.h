// The steps and the frames that the user asked for.

#pragma once

#include <optional>

#include "time/schemes.h"

namespace specfrac {

enum class Splitting { strang, sequential };

/// The section "Time", and the entries of "Output" that only time-dependent runs have.
struct TimeSettings {
  double end = 0;
  double step = 0;
  const TimeSchemeKind* scheme = nullptr;  ///< none for a steady run
  Splitting splitting = Splitting::strang;
  double sigma = 0;
  std::optional<double> step_tolerance;
  double kinetics_tolerance = 0;
  int checkpoint_every = 0;
  std::int64_t frame_every = 0;     ///< 0 if the times are given
  std::vector<double> frame_times;  ///< ascending

  static void declare(Parameters& parameters);
  static TimeSettings read(const Parameters& parameters);

  bool is_steady() const { return end == 0; }
  /// Whether it goes from one output time to the next without any steps.
  bool is_exact() const { return !is_steady() && scheme->order == 0; }
};

}  // namespace specfrac
