#pragma once

#include "noise/noise_settings.h"
#include "output/log.h"
#include "problem/problem.h"
#include "time/time_settings.h"

namespace specfrac {

/// Every section of the parameter file.
Parameters declare_all_parameters();

/// A problem with the settings that tell its kind of run.
struct Case : Problem {
  Case(const Communicator& comm, const Parameters& given, Log& log);

  TimeSettings time;
  NoiseSettings noise;
};

}  // namespace specfrac
