// Solver/Name = transform.

#pragma once

#include <deque>

#include "algebra/vector.h"
#include "solvers/axis_transform.h"

namespace specfrac {

/// Replaces eigenvalues by the values of a function. Their number is a multiple of 8.
using BulkFunction = std::function<void(double* values, std::size_t count)>;

/// Any function of A on a uniform box, exact to rounding. Each rank transforms a slab of the grid along all axes but
/// the last, and after an exchange some whole lines along that one.
class BoxTransform {
 public:
  /// Collective. The box must outlive it.
  BoxTransform(const Communicator& comm, const UniformBox& box);

  struct Result {
    Vector values;
    double data_norm;  ///< ‖M⁻¹ load‖_M
  };
  /// g(A) M⁻¹ load, without the null space. The load is multiplied by `factor` on the way in, and divided on the way
  /// out.
  Result apply(const BulkFunction& g, const Vector& load, double factor);

 private:
  /// Lines along an axis whose neighbouring values lie `stride` apart.
  template <typename Work>
  void for_each_batch(double* values, GlobalIndex total, GlobalIndex length, GlobalIndex stride, const Work& work);
  /// Multiplies the amplitudes of one line along the last axis. Returns its share of the squared norm.
  double multiply_line(const BulkFunction& g, GlobalIndex line, double* amplitudes);
  void transform_slab(void (AxisTransform::*transform)(double*, int));
  Vector slab_to_lines() const;
  void lines_to_slab(const Vector& lines);
  GlobalIndex first_line(int rank) const { return plane_ * rank / comm_.size(); }

  Communicator comm_;
  const UniformBox& box_;
  std::deque<AxisTransform> transforms_;
  std::vector<std::vector<UniformBox::Symbol>> symbols_;  ///< by axis and mode
  Vector last_weights_;
  GlobalIndex plane_ = 1;   ///< the number of lines along the last axis
  Halo slabs_;              ///< with the places of this rank's unknowns in other slabs as ghosts
  std::vector<int> slots_;  ///< of the unknowns in slab_
  Vector slab_;
  Vector batch_;
  Vector multipliers_;
};

}  // namespace specfrac
