// The sine, cosine or Fourier transform along one axis of a box.

#pragma once

#include <memory>

#include "algebra/uniform_box.h"

namespace specfrac {

/// Whether this build has FFTW, without which there is no AxisTransform.
extern const bool has_fftw;

/// Lines have axis.size() values each, and follow each other.
class AxisTransform {
 public:
  explicit AxisTransform(const BoxAxis& axis);
  ~AxisTransform();
  AxisTransform(const AxisTransform&) = delete;
  AxisTransform& operator=(const AxisTransform&) = delete;

  /// From a load to the amplitudes of the function whose lumped load it is, for cells of width 1.
  void analyse(double* lines, int count);
  /// From amplitudes to gain() times their function.
  void synthesise(double* lines, int count);

  double gain() const {
    return static_cast<double>(axis_.low == BoxAxis::End::periodic ? axis_.cells : 2 * axis_.cells);
  }
  /// The squared lumped norm of a function is Σ weight · amplitude²/gain().
  double weight(GlobalIndex mode) const {
    if (axis_.low == BoxAxis::End::periodic) return mode == 0 || 2 * mode == axis_.cells ? 1 : 2;
    return axis_.low == BoxAxis::End::neumann && axis_.high == axis_.low && mode % axis_.cells == 0 ? 0.5 : 1;
  }

 private:
  class Plans;

  Plans& own_plans();

  BoxAxis axis_;
  std::vector<std::unique_ptr<Plans>> plans_;  ///< with their buffers, for each part of a loop
};

}  // namespace specfrac
