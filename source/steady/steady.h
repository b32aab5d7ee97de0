// The kind of run that has no time.

#pragma once

#include <deque>

#include "problem/operator_store.h"
#include "problem/probes.h"

namespace specfrac {

/// A multiple of white noise that is added to f.
struct WhiteNoise {
  double amplitude = 0;
  std::uint64_t seed = 0;
  /// Further factors at the nodes, or none: of the noise, and for each species of the part of u that it makes.
  Vector gains = {};
  std::vector<Vector> deviations = {};
};

/// What a solve has left for its estimate.
struct SolvedSpecies {
  SpeciesOperator& op;
  const Vector& load;
};

/// A^α (u − w) + q u = f for every species, or that operator applied to f, or u = g(A) f. Construction assembles
/// and checks, the first solve sets the operators up, and further solves reuse them.
class SteadyProblem {
 public:
  SteadyProblem(const Problem& problem, const Space& space, Numerics numerics, Log& log,
                OperatorStore* store = nullptr);

  /// The run gets its solver reports and times.
  Solution solve(const WhiteNoise& noise = {});
  /// Takes the lower spectral bounds from a run of the same problem in another space.
  void borrow_spectra(const Run& run);
  /// The next solve approximates anew, on the same operators. This tolerance is not checked against u.
  void set_tolerance(double tolerance);
  /// The error that a tolerance of 1 allows. The run is one of the same problem in another space.
  double error_scale(const Run& run);

  SolvedSpecies solved(std::size_t species) { return {parts_[species].op, parts_[species].data}; }

  /// U(x, y) of the method extension after a solve that gave u.
  Grid extension(const Vector& u);

 private:
  struct Part {
    Part(const Problem& problem, const Space& space, std::shared_ptr<SpeciesOperator> own_operator);

    std::shared_ptr<SpeciesOperator> owner;
    SpeciesOperator& op;
    Vector data;  ///< the load of f, or f at the nodes if the operator is applied to it
    std::optional<OperatorFunction> function;
  };

  OperatorFunction& function_for(Part& part);
  static void scale_by_deviations(Part& part, const Vector& deviations, Vector& u, std::optional<ErrorBound>& bound);
  Vector solve_part(Part& part, Vector load);
  Vector apply_part(Part& part);

  const Problem& problem_;
  const Space& space_;
  Numerics numerics_;
  Probes probes_;
  std::deque<Part> parts_;
  double assembly_seconds_ = 0;
};

}  // namespace specfrac
