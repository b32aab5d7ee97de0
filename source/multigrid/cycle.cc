// Walks the levels of the W-cycle, and exchanges halos between the kernels. kernels/kernels.h has the formula of one
// level.

#include "multigrid/cycle.h"

#include "base/memory.h"

namespace specfrac {
namespace {

/// Both visits of a level are stretched by this factor, a Chebyshev step for cycles that converge by about a half.
constexpr double over_relaxation = 1.25;
/// A second visit pays only if a level has this many times fewer entries than the one above.
constexpr double least_shrinkage = 2.2;
/// Most iterations then come from the low-order matrix, and no second visit saves those.
constexpr double least_shrinkage_in_layers = 12;
/// Per unknown: 300 for the lanes of all levels, and room for the other vectors of a solve.
constexpr double bytes_with_widest_batch = 400;

}  // namespace

template <typename Real>
MultigridCycle<Real>::MultigridCycle(const Pencil& pencil, const HierarchyOptions& options, const KernelSet& kernel_set)
    : pencil_(pencil), hierarchy_(pencil, options), kernel_set_(kernel_set), vectors_(hierarchy_.levels.size()) {
  const auto& levels = hierarchy_.levels;
  if (std::is_same_v<Real, float> && memory_shortage(pencil.comm(), bytes_with_widest_batch * pencil.n_owned()).empty())
    widest_ = widest_batch;
  const std::size_t lanes = widest_;
  for (int part = 0; part < widest_ / most_lanes; ++part)
    residuals_[part].allocate(std::size_t{most_lanes} * pencil_.n_owned());
  if (pencil_.cell_stiffness)
    cell_image_.emplace(pencil_, widest_);
  else if (pencil_.low_order)
    image_.allocate(lanes * pencil_.n_owned());
  for (std::size_t l = 0; l < levels.size(); ++l) {
    const std::size_t transferred = l > 0 ? levels[l - 1].n_coarse_rows() : pencil_.columns().n_local();
    vectors_[l].b.allocate(l > 0 ? lanes * transferred : 0);
    vectors_[l].x.allocate(lanes * levels[l].halo.n_local());
    vectors_[l].p.allocate(lanes * std::max<std::size_t>(transferred, levels[l].halo.n_local()));
    for (const LevelBlock<Real>& block : levels[l].blocks)
      vectors_[l].borders.emplace_back().allocate(lanes * block.border_rows.size());
  }
  // Layers give many levels that shrink slowly, so there the shrinkage counts from the last doubling.
  for (std::size_t l = 1, above = 0; l < levels.size(); ++l) {
    vectors_[l].is_visited_twice =
        levels[above].global_entries >
        (pencil_.has_layers() ? least_shrinkage_in_layers : least_shrinkage) * levels[l].global_entries;
    if (vectors_[l].is_visited_twice || !pencil_.has_layers()) above = l;
  }
}

template <typename Real>
void MultigridCycle<Real>::start(int width, const PerBatch<double>& shifts) {
  width_ = width;
  shifts_ = shifts;
  if constexpr (std::is_same_v<Real, float>)
    kernels_ = &kernel_set_.single_precision[width / 8];
  else
    kernels_ = &kernel_set_.double_precision[width / 8];
  for (int lane = 0; lane < width; ++lane)
    scaled_shifts_[lane] = static_cast<Real>(shifts[lane] * hierarchy_.mass_scale / hierarchy_.stiffness_scale);
  const auto& levels = hierarchy_.levels;
  depth_ = 1;
  while (depth_ < static_cast<int>(levels.size()) && 2 * scaled_shifts_[0] < levels[depth_ - 1].dominant_shift)
    ++depth_;
}

template <typename Real>
void MultigridCycle<Real>::narrow() {
  Real* p = vectors_[0].p.data();
  for (std::size_t i = 1; i < pencil_.mass.size(); ++i)
    std::memcpy(p + i * most_lanes, p + i * widest_batch, most_lanes * sizeof(Real));
  start(most_lanes, shifts_);
}

template <typename Real>
template <typename Kernel>
void MultigridCycle<Real>::on_blocks(int level, Sums& total, const Kernel& kernel) {
  const Level<Real>& own = hierarchy_.levels[level];
  const Vectors& vectors = vectors_[level];
  Real* coarse = level + 1 < depth_ ? vectors_[level + 1].p.data() : nullptr;
  sum_over_parts(own.n_blocks(), total, [&](int block, double* sums) {
    kernel(
        own.view(block),
        Sweep<Real>{scaled_shifts_.data(), vectors.x.data(), vectors.p.data(), coarse, vectors.borders[block].data()},
        sums);
  });
}

template <typename Real>
template <typename Kernel>
void MultigridCycle<Real>::sweep_down(int level, Sums& total, const Kernel& kernel) {
  Real* b = level + 1 < depth_ ? vectors_[level + 1].b.data() : nullptr;
  if (b != nullptr)
    Ranges(width_ * hierarchy_.levels[level].n_coarse_rows(), 2 * grain_of_values)
        .share([&](int, long first, long end) { std::fill(b + first, b + end, 0); });
  on_blocks(level, total, [&](const LevelView<Real>& view, Sweep<Real> sweep, double* sums) {
    sweep.coarse = b;
    kernel(view, sweep, sums);
  });
}

template <typename Real>
void MultigridCycle<Real>::correct(int level, Sums& rho) {
  const Level<Real>& own = hierarchy_.levels[level];
  own.halo.update_ghosts(vectors_[level].x.data(), width_);
  on_blocks(level, rho, kernels_->couple);
  if (level + 1 == depth_) return;
  Real* b = vectors_[level + 1].b.data();
  Real* p = vectors_[level + 1].p.data();
  const auto for_each_copy = [&](Real* values, const auto& visit) {
    Real* copy = values + std::size_t{1} * width_ * own.coarse_halo.n_local();
    for (const std::size_t row : own.copied_rows)
      for (Real *value = values + width_ * row, *end = value + width_; value != end; ++value) visit(*value, *copy++);
  };
  for_each_copy(b, [](Real& value, Real copy) { value += copy; });
  own.coarse_halo.collect(b, width_);
  solve_level(level + 1);
  own.coarse_halo.update_ghosts(p, width_);
  for_each_copy(p, [](Real value, Real& copy) { copy = value; });
  if (level > 0) return;
  const Ranges rows(own.coarse_halo.n_owned(), grain_of_rows);
  sum_over_parts(rows.count(), rho,
                 [&](int part, double* sums) { kernels_->dot(rows.first(part), rows.first(part + 1), b, p, sums); });
}

template <typename Real>
void MultigridCycle<Real>::solve_level(int level) {
  const Real* b = vectors_[level].b.data();
  const bool twice = vectors_[level].is_visited_twice;
  const auto weight = static_cast<Real>(twice && level + 1 < depth_ ? over_relaxation : 1);
  Sums unused{};
  const auto visit = [&](auto descend, bool adds) {
    sweep_down(level, unused, [&](const auto& view, const auto& sweep, double*) { descend(view, sweep, b); });
    correct(level, unused);
    on_blocks(level, unused,
              [&](const auto& view, const auto& sweep, double*) { kernels_->ascend(view, sweep, weight, adds); });
  };
  visit(kernels_->descend, false);
  if (!twice) return;
  hierarchy_.levels[level].halo.update_ghosts(vectors_[level].p.data(), width_);
  visit(kernels_->descend_again, true);
}

template <typename Real>
Update MultigridCycle<Real>::with_matrices(Update update) const {
  if (!cell_image_) update.stiffness = pencil_.stiffness().rows.view();
  update.row_sums = pencil_.row_sums.data();
  update.mass = pencil_.mass.data();
  update.sparse_mass = pencil_.sparse_mass ? pencil_.sparse_mass->data() : nullptr;
  update.shift = shifts_.data();
  update.image = cell_image_ ? cell_image_->data() : image_.data();
  if (update.r == nullptr) update.r = residuals_[0].data();
  update.prefetches = pencil_.low_order || !hierarchy_.levels[0].fits_cache;
  update.further_r = residuals_[1].data();
  return update;
}

template <typename Real>
typename MultigridCycle<Real>::Residual MultigridCycle<Real>::descend_finest(const Update& update) {
  Sums sums{};
  sweep_down(0, sums, [&, whole = with_matrices(update)](const auto& view, const auto& sweep, double* own) {
    kernels_->descend_finest(view, sweep, whole, own, own + width_);
  });
  correct(0, sums);
  pencil_.comm().reduce(sums.data(), 2 * width_, MPI_SUM);
  Residual result{};
  for (int lane = 0; lane < width_; ++lane) {
    result.rho[lane] = sums[lane] / hierarchy_.stiffness_scale;
    result.squared[lane] = sums[width_ + lane] * hierarchy_.mass_inflation / hierarchy_.mass_scale;
  }
  return result;
}

template <typename Real>
typename MultigridCycle<Real>::Residual MultigridCycle<Real>::descend(const Vector& load, double scale,
                                                                      const Vector* probe) {
  PerBatch<double> of_load{};
  PerBatch<double> of_probe{};
  of_load.fill(scale);
  if (probe != nullptr) {
    of_load[0] = 0;
    of_probe[0] = 1;
  }
  Update update{};
  update.step = of_load.data();
  update.weight = of_probe.data();
  update.load = load.data();
  update.probe = probe != nullptr ? probe->data() : load.data();
  return descend_finest(update);
}

template <typename Real>
typename MultigridCycle<Real>::Residual MultigridCycle<Real>::descend(const PerBatch<double>& steps,
                                                                      const PerBatch<double>& weights, Vector& u) {
  PerBatch<double> stored_steps{};  // the stored p is stiffness_scale times the true one
  PerBatch<double> stored_weights{};
  for (int lane = 0; lane < width_; ++lane) {
    stored_steps[lane] = steps[lane] / hierarchy_.stiffness_scale;
    stored_weights[lane] = weights[lane] * stored_steps[lane];
  }
  Update update{};
  update.step = stored_steps.data();
  update.weight = stored_weights.data();
  update.u = u.data();
  return descend_finest(update);
}

template <typename Real>
PerBatch<double> MultigridCycle<Real>::ascend(const PerBatch<double>* beta, bool narrows) {
  PerBatch<Real> rounded_beta{};
  if (beta != nullptr) std::copy(beta->begin(), beta->end(), rounded_beta.begin());
  Sums sums{};
  on_blocks(0, sums, [&](const auto& view, const auto& sweep, double* own) {
    kernels_->ascend_finest(view, sweep, beta != nullptr ? rounded_beta.data() : nullptr,
                            pencil_.low_order ? nullptr : own);
  });
  if (narrows) narrow();
  PerBatch<double> energy = pencil_.low_order ? energy_by_product() : completed_energy(sums);
  pencil_.comm().reduce(energy.data(), width_, MPI_SUM);
  return energy;
}

template <typename Real>
PerBatch<double> MultigridCycle<Real>::energy_by_product() {
  Real* p = vectors_[0].p.data();
  PerBatch<double> energy{};
  if (cell_image_) {
    energy = cell_image_->multiply(kernels_->cells, width_, shifts_, p);
  } else {
    pencil_.columns().update_ghosts(p, width_);
    const Ranges rows(pencil_.n_owned(), grain_of_rows / 4);
    sum_over_parts(rows.count(), energy, [&, update = with_matrices({})](int part, double* sums) {
      kernels_->multiply(rows.first(part), rows.first(part + 1), update, p, sums);
    });
  }
  for (double& lane : energy) lane = lane / hierarchy_.stiffness_scale / hierarchy_.stiffness_scale;
  return energy;
}

template <typename Real>
PerBatch<double> MultigridCycle<Real>::completed_energy(Sums sums) {
  hierarchy_.levels[0].halo.update_ghosts(vectors_[0].p.data(), width_);
  on_blocks(0, sums, kernels_->border_energy);
  PerBatch<double> energy{};
  for (int lane = 0; lane < width_; ++lane) energy[lane] = sums[lane] / hierarchy_.stiffness_scale;
  return energy;
}

template <typename Real>
Vector MultigridCycle<Real>::residual(int lane) const {
  Vector r(pencil_.n_owned());
  for_each_index(r.size(), grain_of_values, [&](long i) { r[i] = residual_at(i, lane); });
  return r;
}

template <typename Real>
void MultigridCycle<Real>::set_residual(int lane, const Vector& r) {
  for (std::size_t i = 0; i < r.size(); ++i) residual_at(i, lane) = r[i];
}

template <typename Real>
void MultigridCycle<Real>::add_direction(double factor, Vector& u) const {
  const Real* p = vectors_[0].p.data();
  for_each_index(u.size(), grain_of_values,
                 [&](long i) { u[i] += factor / hierarchy_.stiffness_scale * p[i * width_]; });
}

template <typename Real>
void MultigridCycle<Real>::add_directions(double factor, const PerBatch<double>& steps, double* lanes) const {
  PerLane<double> stored{};
  for (int lane = 0; lane < most_lanes; ++lane) stored[lane] = factor * steps[lane] / hierarchy_.stiffness_scale;
  constexpr int pack = 4;
  for_each_index(std::size_t{1} * pencil_.n_owned() * width_ / pack, grain_of_values, [&](long k) {
    const Real* p = vectors_[0].p.data() + pack * k;
    const double* own_factors = &stored[pack * k & (width_ - 1)];
    std::array<double, pack> sums{};  // a copy lets the compiler use vectors
    for (int lane = 0; lane < pack; ++lane) sums[lane] = lanes[pack * k + lane] + own_factors[lane] * p[lane];
    std::copy(sums.begin(), sums.end(), lanes + pack * k);
  });
}

template <typename Real>
void MultigridCycle<Real>::precondition(double* lanes) {
  PerBatch<double> unused{};
  Update update{};
  update.step = update.weight = unused.data();
  update.r = lanes;
  descend_finest(update);
  Sums energy{};
  on_blocks(0, energy, [&](const auto& view, const auto& sweep, double* own) {
    kernels_->ascend_finest(view, sweep, nullptr, own);
  });
  const double factor = 1 / hierarchy_.stiffness_scale;
  const Real* p = vectors_[0].p.data();
  for_each_index(pencil_.n_owned(), grain_of_values, [&](long i) {
    PerLane<double> values{};
    for (int lane = 0; lane < most_lanes; ++lane) values[lane] = factor * p[most_lanes * i + lane];
    std::copy(values.begin(), values.end(), lanes + most_lanes * i);
  });
}

template class MultigridCycle<float>;
template class MultigridCycle<double>;

}  // namespace specfrac
