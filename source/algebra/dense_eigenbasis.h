// The dense eigendecomposition behind Method/Name = spectral.

#pragma once

#include "algebra/modes.h"
#include "algebra/pencil.h"

namespace specfrac {

/// All eigenpairs of a small pencil (survey §3.3), computed by LAPACK on the first rank.
class DenseEigenbasis : public Modes {
 public:
  static constexpr GlobalIndex largest_size = 5000;

  /// Throws InputError if the size is above the limit.
  static void check_size(GlobalIndex unknowns);

  DenseEigenbasis(const Pencil& pencil, int null_dimension);

  /// f(A) M⁻¹ load, without the null space.
  Vector apply(const std::function<double(double)>& f, const Vector& load) const;
  /// An estimate of what LAPACK's rounding adds to that, in the M-norm, for a falling f.
  double rounding_error(const std::function<double(double)>& f, const Vector& load) const;

  Vector eigenvalues() const override;
  Vector analyse(const Vector& load) override { return amplitudes_of(load); }
  Vector synthesise(Vector amplitudes) override { return function_of(amplitudes); }

 private:
  Vector amplitudes_of(const Vector& load) const;
  Vector function_of(const Vector& amplitudes) const;

  Partition partition_;
  int null_dimension_;
  Vector eigenvalues_;
  Vector eigenvectors_;  ///< by columns, orthonormal in M
};

}  // namespace specfrac
