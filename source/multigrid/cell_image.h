// The product of many lanes with a pencil whose stiffness is kept cell by cell.

#pragma once

#include "algebra/pencil.h"
#include "multigrid/kernels/cell_product.h"
#include "multigrid/lane_buffer.h"

namespace specfrac {

/// The workspace of that product. The pencil must outlive it.
class CellImage {
 public:
  CellImage(const Pencil& pencil, int widest);

  /// Sets the image to (S + shift M) p, and returns this rank's share of pᵀ image. p needs room for the ghosts.
  template <typename Real>
  PerBatch<double> multiply(const CellKernels<Real>& kernels, int width, const PerBatch<double>& shifts, Real* p);
  double* data() const { return image_.data(); }

 private:
  CellsView view(int part) const;

  const Pencil& pencil_;
  const CellStiffness& stiffness_;
  LaneBuffer<double> image_;
  LaneBuffer<double> extra_values_;
};

}  // namespace specfrac
