// The figures of a run, as summary.json holds them. docs/output.md describes the keys.

#pragma once

#include <map>
#include <optional>

#include "algebra/error_bound.h"
#include "spaces/norms.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// What a species' operator did.
struct SolveReport {
  GlobalIndex unknowns = 0;
  double alpha = 0;
  double reaction = 0;
  bool is_for_function = false;  ///< of Equation/Function, and not for those two
  std::string solver;
  std::optional<int> shifts;  ///< of the method
  std::optional<int> solves;  ///< after the solver has shortened the sum
  std::optional<int> iterations;
  std::optional<std::array<double, 2>> spectrum;
  std::optional<double> rational_error;
  std::optional<ErrorBound> error_bound;
  /// The function that stands for 1/(z^alpha + reaction), if there is a single one.
  std::optional<PartialFractions> rational;
};

struct SpeciesReport {
  std::string name;
  SolveReport solve;
  Statistics solution{};
  Vector probes;
  std::optional<ErrorNorms> error;
  std::optional<ErrorNorms> rate;
};

/// The parts of the estimated L² error at an output time.
struct EstimateAtTime {
  double t;
  double of_space;
  double of_time;  ///< with that of the solves
};

/// Of a mesh that adapts in time.
struct MeshChanges {
  std::int64_t count = 0;
  GlobalIndex most_cells = 0;
  bool is_held_back = false;  ///< by Study/Unknowns
};

/// One entry of "runs" in summary.json.
struct Run {
  GlobalIndex cells = 0;
  double measure = 0;
  int degree = 1;
  std::string method;
  int cycle = 0;
  std::string parameter_value;
  std::optional<int> sample;
  std::optional<double> estimate;
  std::vector<EstimateAtTime> estimates_in_time;
  std::optional<double> time;
  std::optional<std::int64_t> steps;
  std::optional<MeshChanges> mesh_changes;
  std::string file;
  std::vector<SpeciesReport> species;
  std::map<std::string, double> seconds{{"mesh", 0},  {"assembly", 0}, {"solve", 0},
                                        {"error", 0}, {"output", 0},   {"total", 0}};

  /// The species together: the sum of their unknowns, the hull of their spectra, and the worst of everything else.
  SolveReport overall() const;
  /// The greatest of each part over the output times.
  EstimateAtTime greatest_estimates() const;
};

struct Summary {
  int dimension = 0;
  int ranks = 1;
  int threads = 1;        ///< of the first rank
  std::string parameter;  ///< that a study varies
  std::string reference;  ///< against which errors are measured
  std::vector<Run> runs;
  /// Of the mean and the variance of the samples, by the names of their fields.
  std::map<std::string, Statistics> statistics;

  std::string json() const;
};

/// The output of `specfrac approximate`.
std::string approximation_json(const PartialFractions& r, double error, double seconds);

}  // namespace specfrac
