// The operator A, ready to have rational functions of it applied.

#pragma once

#include <utility>

#include "algebra/dense_eigenbasis.h"
#include "algebra/null_space.h"
#include "operators/method_choice.h"
#include "solvers/batched_solver.h"
#include "solvers/box_transform.h"

namespace specfrac {

class SharedSolves;

/// A function with what is known of its error in the M-norm.
struct Bounded {
  Vector values;
  double error = 0;      ///< a bound, but for the rounding in the solves
  double rounding = 0;   ///< what that would add at worst
  double data_norm = 0;  ///< ‖M⁻¹ load‖_M
};

/// A = M⁻¹S with all that its functions share: the null space, the spectral bounds and the linear solver. Each part
/// is set up when it is first needed, and then serves every exponent and right-hand side.
class EllipticOperator {
 public:
  /// Both arguments must outlive the operator.
  EllipticOperator(const Pencil& pencil, const NullSpace& null_space, SolverSettings settings);
  ~EllipticOperator();
  EllipticOperator(const EllipticOperator&) = delete;
  EllipticOperator& operator=(const EllipticOperator&) = delete;

  const Pencil& pencil() const { return pencil_; }
  const NullSpace& null_space() const { return null_space_; }
  /// Their kind is never auto.
  const SolverSettings& settings() const { return settings_; }
  bool uses_transform() const { return settings_.kind == &transform_solver; }

  /// Has spectrum() find λ1 to about 1%, as is needed to check a δ that the user gave.
  void ask_for_sharp_spectrum() { is_sharp_ = true; }
  /// Saves the search for λ1 where a related operator has a bound that is good enough.
  void assume_least_eigenvalue(double low);
  const Spectrum& spectrum();
  /// Brings the lower bound within 2% of λ1. Returns whether it was not yet.
  bool sharpen_spectrum();
  /// The bounds, if any function has needed them.
  const std::optional<Spectrum>& known_spectrum() const { return spectrum_; }
  const DenseEigenbasis& eigenbasis();
  /// From now on, modes() stand for A = 0, whatever the pencil's S.
  void vanish();
  /// The transform, or the dense eigenbasis if the method is spectral. Else null.
  Modes* modes(const MethodChoice& method);

  /// Whether all shifts of a batch are solved for together, which makes a resolvent series pay.
  bool favours_series() const {
    return settings_.kind->takes_shortened_sums && settings_.shortens && settings_.groups == 1;
  }
  /// Has the functions to come share their solves, where that pays.
  void share_solves();
  /// Null unless they do.
  SharedSolves* shared_solves() { return shared_solves_.get(); }

  struct LoadSize {
    double unit;   ///< by which the load was divided
    double least;  ///< two bounds of ‖M⁻¹ load‖_M after that, with its part in the null space
    double most;
  };
  /// Brings a load to a size near 1, and removes its part in the null space. Nothing if only rounding is left.
  std::optional<LoadSize> prepare_load(Vector& load);
  /// ShiftedSolver::solve_apart for a load that was prepared.
  Outcome solve_apart(const Terms& terms, const Vector& load, double tolerance, Vector& lanes);

  /// r(A) M⁻¹ load outside the null space, within tolerance · ‖M⁻¹ load‖_M. Coefficients may be negative here.
  Bounded apply(const PartialFractions& r, const Vector& load, double tolerance);
  /// f(A) M⁻¹ load outside the null space, by the transform or the dense eigenbasis. f falls, and |z f′/f| ≤ steepness.
  Bounded apply_exactly(const std::function<double(double)>& f, double steepness, const Vector& load);
  /// Roughly (A + shift)⁻¹ M⁻¹ load, at the cost of one multigrid cycle. Nothing if the solver has no such cycle.
  std::optional<Vector> sketch_solve(const Vector& load, double shift);
  /// Null unless a solve has set up a multigrid hierarchy that serves all shifts. Beside the transform it is set up
  /// here.
  LaneSolver* lane_solver();
  /// Loads are multiplied by this for the solves, and results divided by it. That changes nothing but the rounding.
  void vary_rounding(double factor) { load_factor_ = factor; }
  bool varies_rounding() const { return load_factor_ != 1; }
  /// The most iterations that a shift took since the last call.
  int take_iterations() { return std::exchange(iterations_, 0); }
  /// Drops what an interrupted solve may have left half done. The next one sets the solver up anew.
  void recover();

 private:
  ShiftedSolver& solver();
  BoxTransform& box_transform();
  /// Runs a search with the rough solves of the batched solver, and keeps that solver if it serves the solves too.
  void explore(const std::function<void(const RoughSolve&)>& search);
  std::optional<LoadSize> prepare_load(Vector& load, double mass_floor);
  Bounded iterate(const PartialFractions& r, Vector load, double tolerance);
  /// `greatest` bounds the sum of the magnitudes of g's terms.
  Bounded transform(const BulkFunction& g, double greatest, double steepness, const Vector& load);

  const Pencil& pencil_;
  const NullSpace& null_space_;
  SolverSettings settings_;
  std::unique_ptr<ShiftedSolver> solver_;
  std::unique_ptr<BoxTransform> transform_;
  std::optional<Spectrum> spectrum_;
  std::optional<DenseEigenbasis> eigenbasis_;
  std::unique_ptr<Modes> zero_modes_;
  std::unique_ptr<SharedSolves> shared_solves_;
  double load_factor_ = 1;
  int iterations_ = 0;
  bool is_sharp_ = false;
  bool has_sharp_lower_end_ = false;
};

}  // namespace specfrac
