// Inverse iteration v ← v − (S + σD)⁻¹ (S − ρD) v from white noise, on all pieces at once. D is the diagonal of S, and
// σ the level of rounding. It keeps what v has of the null space, and shrinks the rest by σ/λ.

#include "user_matrices/null_search.h"

#include <cmath>

#include "base/memory.h"
#include "base/text.h"
#include "solvers/batched_solver.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Noise has a share of about 1 in a null vector. If less than this is left of it, there is none.
constexpr double least_share = 1e-7;
constexpr int most_iterations = 60;

/// A diagonally dominant M-matrix has only the constants on its pieces, provided that M joins no two of those.
bool has_constants_only(const Pencil& pencil, const Pieces& pieces) {
  return pencil.is_monotone &&
         (!pencil.sparse_mass || Pieces(Pencil(pencil.stiffness(), pencil.mass)).count() == pieces.count());
}

class NullSearch {
 public:
  /// Rounding errors mostly cancel in an eigenvalue. `expects_worst` allows for those that do not.
  NullSearch(const Pencil& pencil, const SavedDigits& digits, const SolverSettings& settings, NullSpace& null_space,
             bool expects_worst)
      : pencil_(pencil),
        null_space_(null_space),
        pieces_(null_space.pieces()),
        worst_(errors_of_entries([&](double value) { return digits.worst_error(value); })),
        likely_(errors_of_entries([&](double value) { return digits.likely_error(value); })),
        shifted_(shifted_pencil(expects_worst)),
        no_null_space_(shifted_),
        solver_(make_batched_solver(shifted_, no_null_space_, settings)),
        may_have_more_(pieces_.count(), 1) {}

  /// The next null vector of each piece that has one. Returns whether any has.
  bool add_layer(std::uint64_t seed) {
    Vector v = pieces_.scaled(may_have_more_, shifted_.white_noise(seed));
    std::vector<Progress> progress(pieces_.count());
    for (int iteration = 0;; ++iteration) {
      normalize_pieces(v, progress);
      Vector r = pencil_.stiffness_times(v);
      const Levels levels = levels_for(v);
      const Vector quotients = judge(pieces_.dots(v, r), levels, progress);
      add_scaled(r, -1, pieces_.scaled(quotients, shifted_.mass_times(v)));
      const Vector residuals = pieces_.dots(r, shifted_.over_mass_diagonal(r));

      Vector sizes(progress.size(), 0);  // of the residuals on the pieces that go on
      double reduction = 1e-8;
      for (std::size_t p = 0; p < progress.size(); ++p) {
        const double residual = std::sqrt(residuals[p]);
        if (may_have_more_[p] == 0 || progress[p].has_settled(residual, levels.arithmetic[p])) continue;
        sizes[p] = residual;
        // What the residual has in the null space is rounding, and would take the solver long.
        reduction = std::max(reduction, std::min(0.01, levels.likely[p] / residual));
      }
      if (iteration == most_iterations || *std::max_element(sizes.begin(), sizes.end()) == 0) break;
      const Vector correction = solver_->solve_roughly(pieces_.scaled(reciprocals(sizes), std::move(r)),
                                                       {RoughGoal::Kind::residual, reduction});
      add_scaled(v, -1, pieces_.scaled(sizes, correction));
    }
    for (std::size_t p = 0; p < progress.size(); ++p) may_have_more_[p] *= progress[p].is_null ? 1 : 0;
    if (std::count(may_have_more_.begin(), may_have_more_.end(), 1.0) == 0) return false;
    null_space_.add_layer(pencil_, pieces_.scaled(may_have_more_, std::move(v)));
    return true;
  }

 private:
  struct Progress {
    double share = 1;  ///< what is left of the noise
    bool is_null = false;
    double last_residual = HUGE_VAL;
    int idle_steps = 0;

    bool has_settled(double residual, double rounding) {
      idle_steps = is_null && residual > last_residual / 2 ? idle_steps + 1 : 0;
      last_residual = residual;
      return is_null && (idle_steps >= 2 || residual <= rounding);
    }
  };

  /// For each piece, how far vᵀSv can be off.
  struct Levels {
    Vector worst;
    Vector likely;
    Vector arithmetic;
  };

  template <typename ErrorOf>
  Vector errors_of_entries(const ErrorOf& error_of) const {
    Vector errors = pencil_.stiffness().rows.value;
    std::transform(errors.begin(), errors.end(), errors.begin(), error_of);
    return errors;
  }

  static Vector reciprocals(Vector values) {
    for (double& value : values) value = value > 0 ? 1 / value : 0;
    return values;
  }

  /// Σ_j term(k, x_i x_j) over the entries k of row i.
  template <typename Term>
  double row_sum(std::size_t i, const Vector& local, const Term& term) const {
    const SparseRows& rows = pencil_.stiffness().rows;
    double sum = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) sum += term(k, std::abs(local[i] * local[rows.column[k]]));
    return sum;
  }

  /// (S + σD, D)
  Pencil shifted_pencil(bool expects_worst) const {
    SparseMatrix stiffness = pencil_.stiffness();
    Vector diagonal = stiffness.diagonal();
    std::replace(diagonal.begin(), diagonal.end(), 0.0, std::max(largest_magnitude(pencil_.comm(), diagonal), 1e-100));
    Vector scales = stiffness.columns.with_ghosts(diagonal);
    for (double& scale : scales) scale = 1 / std::sqrt(scale);
    const Vector counts = pieces_.sums([](std::size_t) { return 1; });
    Vector sums = pencil_.row_sums;
    SparseRows& rows = stiffness.rows;
    for (int i = 0; i < rows.size(); ++i) {
      const double worst = row_sum(i, scales, [&](int k, double product) { return worst_[k] * product; });
      const double cancellation = expects_worst ? 1 : std::min(1.0, 8 / std::sqrt(counts[pieces_.of(i)]));
      const double shift = std::max(2 * cancellation * worst, 1e-14) * diagonal[i];
      sums[i] += shift;
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) rows.value[k] += rows.column[k] == i ? shift : 0;
    }
    Pencil shifted(std::move(stiffness), std::move(diagonal));
    shifted.row_sums = std::move(sums);
    return shifted;
  }

  /// Leaves v free of the known null vectors, and with vᵀDv = 1 on each piece that may have another.
  void normalize_pieces(Vector& v, std::vector<Progress>& progress) {
    null_space_.remove_from_function(v);
    Vector norms = pieces_.dots(v, shifted_.mass_times(v));
    for (std::size_t p = 0; p < norms.size(); ++p) {
      if (!progress[p].is_null) progress[p].share *= std::sqrt(norms[p]);
      if (progress[p].share < least_share) may_have_more_[p] = 0;
      norms[p] = may_have_more_[p] * std::sqrt(norms[p]);
    }
    v = pieces_.scaled(reciprocals(norms), std::move(v));
  }

  Levels levels_for(const Vector& v) const {
    const Vector local = pencil_.stiffness().columns.with_ghosts(v);
    const auto total = [&](const auto& term) {
      return pieces_.sums([&](std::size_t i) { return row_sum(i, local, term); });
    };
    // The product works with v_j − v_i, so it rounds the terms S_ij v_i too.
    const SparseRows& rows = pencil_.stiffness().rows;
    const auto rounding_in_row = [&](std::size_t i) {
      double sum = 0;
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
        sum += std::abs(rows.value[k]) * std::max(std::abs(local[i]), std::abs(local[rows.column[k]]));
      return 2e-16 * sum * std::abs(local[i]);
    };
    Levels levels{total([&](int k, double product) { return worst_[k] * product; }),
                  total([&](int k, double product) { return std::pow(likely_[k] * product, 2); }),
                  pieces_.sums(rounding_in_row)};
    for (std::size_t p = 0; p < levels.likely.size(); ++p) {
      levels.worst[p] = std::max(levels.worst[p], 3 * levels.arithmetic[p]);
      levels.likely[p] = std::min(levels.worst[p], std::max(3 * std::sqrt(levels.likely[p]), 2 * levels.arithmetic[p]));
    }
    return levels;
  }

  /// Marks the pieces where the Rayleigh quotient is zero within rounding. Returns it for those, and 0 for the others.
  static Vector judge(Vector quotients, const Levels& levels, std::vector<Progress>& progress) {
    for (std::size_t p = 0; p < quotients.size(); ++p) {
      if (quotients[p] < -levels.worst[p]) throw_not_positive_definite("stiffness");
      progress[p].is_null = quotients[p] <= levels.likely[p];
      if (!progress[p].is_null) quotients[p] = 0;
    }
    return quotients;
  }

  const Pencil& pencil_;
  NullSpace& null_space_;
  const Pieces& pieces_;
  Vector worst_;   ///< error of each entry
  Vector likely_;  ///< error of each entry
  Pencil shifted_;
  NullSpace no_null_space_;
  std::unique_ptr<ExploringSolver> solver_;
  Vector may_have_more_;  ///< 1 or 0 for each piece
};

}  // namespace

void complete_null_space(const Pencil& pencil, const SavedDigits& digits, const SolverSettings& settings,
                         NullSpace& null_space) {
  if (has_constants_only(pencil, null_space.pieces())) return;
  SolverSettings own;  // the user's choices are meant for the solves that follow
  own.progress = settings.progress;
  own.instructions = settings.instructions;
  const MemoryLimit memory = memory_limit(pencil.comm());
  const double most_layers = pencil.comm().min((memory.bytes - memory.used) / (64.0 * (pencil.n_owned() + 1)));
  std::uint64_t seed = 10;
  const auto search = [&](bool expects_worst) {
    NullSearch searcher(pencil, digits, own, null_space, expects_worst);
    for (int layers = 1; searcher.add_layer(++seed); ++layers) {
      if (settings.progress) settings.progress(cat(null_space.dimension(), " null vectors so far"));
      if (layers > most_layers)
        throw ComputationError(cat("the stiffness matrix has more than ", layers,
                                   " null vectors on one connected piece, which do not fit into memory"));
    }
  };
  try {
    search(false);
  } catch (const InputError&) {
    if (!digits.is_rounded()) throw;
    search(true);
  }
}

}  // namespace specfrac
