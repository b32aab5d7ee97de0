// The guard against steps that cross a pole of the kinetics.

#pragma once

#include "steppers/stepper.h"

namespace specfrac {

/// Beyond a pole, as at u = −K in u/(u + K), the kinetics are smooth again, so no estimate of the error would notice.
class PoleWatch {
 public:
  /// What the context refers to must outlive the watch.
  explicit PoleWatch(const Stepper::Context& context);

  bool is_idle() const { return divisors_.empty(); }
  /// Throws BlowUp if there is a pole between the values at the start of the step and those at its end. Collective.
  void check(const std::vector<Vector>& start, const std::vector<Vector>& end, const Step& step) const;

 private:
  Stepper::Context context_;
  std::vector<std::pair<std::size_t, Expression>> divisors_;  ///< each with the species whose kinetics hold it
};

}  // namespace specfrac
