// Solver/Name = transform.

#pragma once

#include <deque>

#include "algebra/modes.h"
#include "solvers/axis_transform.h"

namespace specfrac {

/// Replaces eigenvalues by the values of a function. Their number is a multiple of 8.
using BulkFunction = std::function<void(double* values, std::size_t count)>;

/// Any function of A on a uniform box, exact to rounding. Each rank transforms a slab of the grid along all axes but
/// the last, and after an exchange some whole lines along that one.
class BoxTransform : public Modes {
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

  Vector eigenvalues() const override;
  Vector analyse(const Vector& load) override;
  Vector synthesise(Vector amplitudes) override;

 private:
  /// What the other axes give to the modes of a line along the last one, and the weight of its squares.
  std::pair<UniformBox::Symbol, double> symbol_of(GlobalIndex line) const;
  /// Calls visit(place, symbol) for this rank's modes, which lie line after line.
  template <typename Visit>
  void for_each_mode(const Visit& visit) const;
  /// Transforms scale · load along all axes but the last. Returns this rank's lines along that, side by side.
  Vector& load_to_lines(const Vector& load, double scale);
  /// The way back, to scale · gain() times the function.
  Vector lines_to_function(double scale);
  double gain() const;
  GlobalIndex own_lines() const { return first_line(comm_.rank() + 1) - first_line(comm_.rank()); }
  /// Lines along an axis whose neighbouring values lie `stride` apart.
  template <typename Work>
  double for_each_batch(double* values, GlobalIndex total, GlobalIndex length, GlobalIndex stride, const Work& work);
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
  GlobalIndex plane_ = 1;     ///< the number of lines along the last axis
  Halo slabs_;                ///< with the places of this rank's unknowns in other slabs as ghosts
  std::vector<int> slots_;    ///< of the unknowns in slab_
  bool is_in_order_ = false;  ///< whether unknown i has slot i, as on a grid on one rank
  Vector slab_;
  Vector exchanged_;  ///< the lines, on several ranks
};

}  // namespace specfrac
