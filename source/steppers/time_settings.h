// The steps and the frames that the user asked for.

#pragma once

#include <optional>

#include "steppers/schemes.h"

namespace specfrac {

enum class Splitting { none, strang, sequential };

/// An item of Output/Crossings.
struct CrossingLevel {
  std::string name;  ///< of its map
  std::size_t species;
  double sign;  ///< 1 for a rise above the value, and −1 for a fall below it
  double value;
};

/// Whether a source that depends on t suits the scheme exact: it is a sum of products g(t) h(x) with no switches, and
/// the species has no memory.
bool has_integrable_source(const Species& species);

/// The section "Time", and the entries of "Output" that only time-dependent runs have.
struct TimeSettings {
  double end = 0;
  bool chooses_steps = false;              ///< Time/Step = auto
  double step = 0;                         ///< or the first to try
  const TimeSchemeKind* scheme = nullptr;  ///< none for a steady run
  Splitting splitting = Splitting::strang;
  double sigma = 0;
  /// Of the whole run if the steps choose themselves, and else of each step.
  std::optional<double> step_tolerance;
  /// Nothing if it follows the tolerance of each step's solves.
  std::optional<double> kinetics_tolerance;
  /// If the mesh adapts: the error of each cell, over the greatest norm of a species so far.
  std::optional<double> cell_tolerance;
  std::optional<double> most_unknowns;  ///< of such a mesh
  int checkpoint_every = 0;
  double checkpoint_interval = 0;
  std::int64_t frame_every = 0;     ///< 0 if the times are given
  std::vector<double> frame_times;  ///< ascending
  std::vector<CrossingLevel> crossings;

  static void declare(Parameters& parameters);
  static TimeSettings read(const Problem& problem, const Scope& scope);

  bool is_steady() const { return end == 0; }
  /// Whether it goes from one output time to the next without any steps.
  bool is_exact() const { return !is_steady() && scheme->order == 0; }
  /// Whether an embedded method controls the steps.
  bool is_embedded() const { return step_tolerance && scheme->is_embedded; }
  /// The shortest pulse of the data that the control of the step is sure to see.
  double shortest_pulse() const { return chooses_steps ? 1e-4 * end : std::min(step, end); }
  /// Shorter steps would be lost in the rounding of t.
  double shortest_step(double t) const { return 1e-13 * std::max(t, (chooses_steps ? 0.01 : 1) * shortest_pulse()); }
};

}  // namespace specfrac
