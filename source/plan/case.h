// One case: a parameter file with one method and one value of the varied entry.

#pragma once

#include "noise/noise_settings.h"
#include "output/log.h"
#include "problem/problem.h"
#include "steppers/time_settings.h"

namespace specfrac {

/// Every section of the parameter file.
Parameters declare_all_parameters();

/// A problem with the settings that tell its kind of run. Only a Plan checks that they combine.
struct Case : Problem {
  Case(const Communicator& comm, const Parameters& own_given, Log& log, MeshFiles& files);
  Case(const Communicator& comm, const Parameters& own_given, Log& log, MeshFiles&& files = {})
      : Case(comm, own_given, log, files) {}

  /// Sets that, and with it the tolerance of the solves in the steps of an embedded method, unless the user has.
  void set_step_tolerance(double tolerance);
  /// Makes the error in time far smaller, for the reference of a study.
  void refine_steps();

  /// As the user set them, before a Matérn field replaced entries of `parameters`.
  Parameters given;
  TimeSettings time;
  NoiseSettings noise;
  bool has_unused_table;

 private:
  struct Parts {
    Domain domain;
    Scope scope;
    Matern matern;
  };

  static Parts read_parts(const Communicator& comm, const Parameters& given, MeshFiles& files);
  Case(Parameters own_given, Log& log, Parts parts);
};

}  // namespace specfrac
