#pragma once

#include <deque>

#include "problems/species_operator.h"

namespace specfrac {

/// A^α (u − w) + q u = f for every species, or that operator applied to f. Construction assembles and checks, the first
/// solve sets the operators up, and further solves reuse them.
class SteadyProblem {
 public:
  SteadyProblem(const Case& problem, const Space& space, Numerics numerics, Log& log);

  /// With the noise of that sample, if there is noise. The run gets its solver reports and times.
  Solution solve(int sample = 0);
  /// Takes the lower spectral bounds from a run of the same problem in another space.
  void borrow_spectra(const Run& run);
  /// The next solve approximates anew, on the same operators.
  void set_tolerance(double tolerance);
  /// The error that a tolerance of 1 allows.
  double error_scale();

  /// U(x, y) of the method extension after a solve that gave u.
  Grid extension(const Vector& u);

 private:
  struct Part {
    Part(const Case& problem, const Space& space, const Species& species, const Numerics& numerics, Log& log);

    SpeciesOperator op;
    Vector data;  ///< the load of f, or f at the nodes if the operator is applied to it
    std::optional<FractionalInverse> inverse;
    std::optional<FractionalPower> power;
  };

  Vector solve_part(Part& part, Vector load);
  Vector apply_part(Part& part);

  const Case& problem_;
  const Space& space_;
  Numerics numerics_;
  std::deque<Part> parts_;
  double assembly_seconds_ = 0;
};

}  // namespace specfrac
