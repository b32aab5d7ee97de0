// The null space of S, which the solvers leave out and the operators treat exactly.

#pragma once

#include "algebra/pieces.h"

namespace specfrac {

/// An M-orthogonal basis of the null space. Its vectors are stored in layers, which hold at most one for each piece.
class NullSpace {
 public:
  /// The constants on those pieces whose rows sum to zero. For a diffusion operator there is nothing else.
  explicit NullSpace(const Pencil& pencil);

  /// Adds the null vector that `function` is on each piece where it is not zero.
  void add_layer(const Pencil& pencil, Vector function);

  int dimension() const { return dimension_; }
  /// Whether it holds constants only, which the solvers' products turn into zero without any rounding.
  bool is_exact() const { return is_exact_; }
  const Pieces& pieces() const { return pieces_; }

  /// The M-orthogonal projection onto the null space of the function whose load this is.
  Vector mean_of_load(const Vector& load) const;
  void remove_from_load(Vector& load) const;
  void remove_from_function(Vector& function) const;

  /// The same space for `group`, whose ranks each hold the unknowns of a whole `team`.
  NullSpace gathered(const Communicator& team, const Communicator& group) const;

 private:
  struct Layer {
    Vector function;
    Vector load;
    Vector measures;  ///< function · load on each piece
  };

  /// target += sign · Σ direction · (test · x)/measure over the pieces.
  void add_projection(const Layer& layer, const Vector& test, const Vector& x, double sign, const Vector& direction,
                      Vector& target) const;

  Pieces pieces_;
  std::vector<Layer> layers_;
  int dimension_ = 0;
  bool is_exact_ = true;
};

}  // namespace specfrac
