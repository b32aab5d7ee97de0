// Small assembled problems, and the dense reference for them.

#pragma once

#include "plan/case.h"
#include "systems/system.h"

namespace specfrac {

using Entries = std::map<std::string, std::string>;

Parameters parameters_from(const Entries& entries);

/// Refines the cells whose centre is chosen.
void refine_where(Domain& domain, const std::function<bool(const Point&)>& is_chosen);

/// A problem from parameter entries, assembled on all ranks.
struct Assembled {
  explicit Assembled(const Entries& entries);

  const Pencil& pencil() const { return system.pencil(); }
  double norm(const Vector& function) const { return pencil().load_norm(pencil().mass_times(function)); }

  Log log{false};
  Case problem;
  std::unique_ptr<Space> space;
  System system;
};

Entries operator+(Entries entries, const Entries& overrides);

/// f(A) M⁻¹ load by Eigen's dense solver, which the library does not use for this.
class DenseReference {
 public:
  explicit DenseReference(const Pencil& pencil);

  const Vector& eigenvalues() const { return eigenvalues_; }
  Vector apply(const std::function<double(double)>& f, const Vector& load) const;

 private:
  Partition partition_;
  Vector eigenvalues_;  ///< with those of the null space set to 0
  Vector eigenvectors_;
};

}  // namespace specfrac
