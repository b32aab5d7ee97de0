// One step of a Runge-Kutta method for kinetics and diffusion together.

#pragma once

#include "steppers/stepper.h"
#include "steppers/tableau.h"

namespace specfrac {

struct StagedStep {
  std::optional<std::size_t> culprit;  ///< the species at fault if the step has failed, and so changed nothing
  std::vector<StepError> errors;       ///< if there is an embedded method
};

/// `origins` are the loads of u where the memories began, or without any at the start of the step.
StagedStep take_in_stages(const Stepper::Context& context, const Tableau& tableau, std::vector<Vector> origins,
                          const Step& step, Fields& fields);

}  // namespace specfrac
