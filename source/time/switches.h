// The times at which the data switch.

#pragma once

#include "steppers/time_settings.h"

namespace specfrac {

/// Each switch of a formula in t lies in a gap of some 1e-15 t. Steps leave the gaps out, so that each part of a step
/// sees the data of one side only, whatever the scheme.
class Switches {
 public:
  struct Gap {
    double before;
    double time;  ///< of the switch
    double after;
  };

  /// Throws InputError if there are too many.
  Switches(const std::vector<Species>& species, const TimeSettings& time);

  /// The gap that holds t, or null.
  const Gap* gap_at(double t) const;
  /// The first switch beyond t and its gap, or infinity.
  double next_after(double t) const;
  /// What the gaps leave of a step.
  std::vector<Step> pieces_of(const Step& step) const;

 private:
  std::vector<Gap>::const_iterator first_reaching(double t) const;

  std::vector<Gap> gaps_;  ///< ascending
};

}  // namespace specfrac
