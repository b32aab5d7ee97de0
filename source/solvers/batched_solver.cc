// The order in which the batched solver tries its means: single precision, double, thorough coarsening, factorisation.

#include "solvers/batched_solver.h"

#include <cmath>

#include "solvers/direct_solver.h"
#include "solvers/multigrid_cg.h"

namespace specfrac {
namespace {

/// The ratio of the largest to the smallest positive value on all ranks.
double spread(const Communicator& comm, const Vector& values) {
  double low = HUGE_VAL;
  double high = 0;
  for (const double value : values) {
    low = std::min(low, value > 0 ? value : HUGE_VAL);
    high = std::max(high, value);
  }
  return std::max(1.0, comm.max(high) / comm.min(low));
}

/// What can be told before the hierarchy is built.
bool may_fit_single_precision(const Pencil& pencil) {
  return pencil.obeys_maximum_principle() && spread(pencil.comm(), pencil.mass) <= 1e15;
}

class Batched : public ExploringSolver {
 public:
  Batched(const Pencil& pencil, const NullSpace& null_space, SolverSettings settings)
      : pencil_(pencil),
        null_space_(null_space),
        settings_(std::move(settings)),
        is_single_(settings_.precision == Precision::automatic ? may_fit_single_precision(pencil)
                                                               : settings_.precision == Precision::single) {}

  Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                        Vector& u) override {
    const Vector start = u;
    return persist([&](ExploringSolver& solver, bool is_repeat) {
      if (is_repeat) u = start;
      return solver.add_solutions(terms, load, spectrum, tolerance, u);
    });
  }

  Outcome solve_apart(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                      Vector& lanes) override {
    return persist([&](ExploringSolver& solver, bool /*is_repeat*/) {
      return solver.solve_apart(terms, load, spectrum, tolerance, lanes);
    });
  }

  Vector solve_roughly(const Vector& load, const RoughGoal& goal) override {
    return persist([&](ExploringSolver& solver, bool /*is_repeat*/) { return solver.solve_roughly(load, goal); });
  }

  LaneSolver* lanes() override { return solver_ ? solver_->lanes() : nullptr; }

 private:
  enum class Means { quick, thorough, direct };

  template <typename Work>
  std::invoke_result_t<Work, ExploringSolver&, bool> persist(const Work& work) {
    for (bool is_repeat = false;; is_repeat = true) {
      try {
        if (!solver_) solver_ = make_solver();
        return work(*solver_, is_repeat);
      } catch (const Stalled& stall) {
        solver_.reset();
        move_on(stall);
      }
    }
  }

  void move_on(const Stalled& stall) {
    if (stall.is_by_rounding && is_single_) {
      is_single_ = false;
      if (settings_.precision == Precision::single)
        settings_.note("Solver/Precision = single is not enough for this problem, so double takes over");
    } else if (!stall.is_by_rounding && means_ == Means::quick) {
      means_ = Means::thorough;
      settings_.note("multigrid is slow on this matrix, so it starts anew with a more thorough set-up");
    } else {
      means_ = Means::direct;
      settings_.note("multigrid stalls on this matrix, so a sparse factorisation takes over");
    }
  }

  std::unique_ptr<ExploringSolver> make_solver() const {
    if (means_ == Means::direct) return make_direct_solver(pencil_, null_space_, settings_);
    // No coarsening mends what a low-order matrix differs by, which is most on skewed cells.
    const int quick_patience = pencil_.low_order ? 200 : 50;
    if (means_ == Means::quick)
      return make_multigrid_cg(pencil_, null_space_, settings_, {is_single_, Coarsening::quick, quick_patience});
    // The cost of a factorisation grows faster than that of an iteration, so large matrices are given longer.
    const double entries = pencil_.comm().sum(static_cast<double>(pencil_.sketch().rows.value.size()));
    const int patience = static_cast<int>(std::clamp(std::sqrt(entries) / 4, 2.0 * quick_patience, 1e9));
    return make_multigrid_cg(pencil_, null_space_, settings_, {is_single_, Coarsening::thorough, patience});
  }

  const Pencil& pencil_;
  const NullSpace& null_space_;
  SolverSettings settings_;
  bool is_single_;
  Means means_ = Means::quick;
  std::unique_ptr<ExploringSolver> solver_;
};

}  // namespace

std::unique_ptr<ExploringSolver> make_batched_solver(const Pencil& pencil, const NullSpace& null_space,
                                                     const SolverSettings& settings) {
  return std::make_unique<Batched>(pencil, null_space, settings);
}

const SolverKind batched_solver{"batched", "shares one multigrid hierarchy among all shifts.", create_solver<Batched>,
                                /*takes_shortened_sums=*/true, /*stops_on_residual=*/false};

}  // namespace specfrac
