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
  if (pencil_.low_order) image_.allocate(lanes * pencil_.n_owned());
  for (std::size_t l = 0; l < levels.size(); ++l) {
    const int transferred = (l > 0 ? levels[l - 1].coarse_halo : pencil_.stiffness.columns).n_local();
    vectors_[l].b.allocate(l > 0 ? lanes * transferred : 0);
    vectors_[l].x.allocate(lanes * levels[l].halo.n_local());
    vectors_[l].p.allocate(lanes * std::max(transferred, levels[l].halo.n_local()));
  }
  // Layers give many levels that shrink slowly, so there the shrinkage counts from the last doubling.
  for (std::size_t l = 1, above = 0; l < levels.size(); ++l) {
    vectors_[l].is_visited_twice = levels[above].global_entries > least_shrinkage * levels[l].global_entries;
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
Sweep<Real> MultigridCycle<Real>::downward(int level) {
  Sweep<Real> sweep = upward(level);
  if (sweep.coarse != nullptr) {
    sweep.coarse = vectors_[level + 1].b.data();
    std::fill_n(sweep.coarse, static_cast<std::size_t>(width_) * hierarchy_.levels[level].coarse_halo.n_local(), 0);
  }
  return sweep;
}

template <typename Real>
Sweep<Real> MultigridCycle<Real>::upward(int level) {
  return {scaled_shifts_.data(), vectors_[level].x.data(), vectors_[level].p.data(),
          level + 1 < depth_ ? vectors_[level + 1].p.data() : nullptr};
}

template <typename Real>
void MultigridCycle<Real>::correct(int level, double* rho) {
  const Level<Real>& own = hierarchy_.levels[level];
  own.halo.update_ghosts(vectors_[level].x.data(), width_);
  kernels_->couple(own.view(), upward(level), rho);
  if (level + 1 == depth_) return;
  Vectors& coarse = vectors_[level + 1];
  own.coarse_halo.collect(coarse.b.data(), width_);
  solve_level(level + 1);
  own.coarse_halo.update_ghosts(coarse.p.data(), width_);
  if (level == 0) kernels_->dot(own.coarse_halo.n_owned(), coarse.b.data(), coarse.p.data(), rho);
}

template <typename Real>
void MultigridCycle<Real>::solve_level(int level) {
  const Level<Real>& own = hierarchy_.levels[level];
  const LevelView<Real> view = own.view();
  const Real* b = vectors_[level].b.data();
  const bool twice = vectors_[level].is_visited_twice;
  const auto weight = static_cast<Real>(twice && level + 1 < depth_ ? over_relaxation : 1);
  PerBatch<double> unused{};
  kernels_->descend(view, downward(level), b);
  correct(level, unused.data());
  kernels_->ascend(view, upward(level), weight, false);
  if (!twice) return;
  own.halo.update_ghosts(vectors_[level].p.data(), width_);
  kernels_->descend_again(view, downward(level), b);
  correct(level, unused.data());
  kernels_->ascend(view, upward(level), weight, true);
}

template <typename Real>
Update MultigridCycle<Real>::with_matrices(Update update) const {
  update.stiffness = pencil_.stiffness.rows.view();
  update.row_sums = pencil_.row_sums.data();
  update.mass = pencil_.mass.data();
  update.sparse_mass = pencil_.sparse_mass ? pencil_.sparse_mass->data() : nullptr;
  update.shift = shifts_.data();
  update.image = image_.data();
  if (update.r == nullptr) update.r = residuals_[0].data();
  update.further_r = residuals_[1].data();
  return update;
}

template <typename Real>
typename MultigridCycle<Real>::Residual MultigridCycle<Real>::descend_finest(const Update& update) {
  std::array<double, 2 * std::size_t{widest_batch}> sums{};  // both in one message
  kernels_->descend_finest(hierarchy_.levels[0].view(), downward(0), with_matrices(update), sums.data(), &sums[width_]);
  correct(0, sums.data());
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
  const Level<Real>& finest = hierarchy_.levels[0];
  PerBatch<Real> rounded_beta{};
  if (beta != nullptr) std::copy(beta->begin(), beta->end(), rounded_beta.begin());
  PerBatch<double> energy{};
  kernels_->ascend_finest(finest.view(), upward(0), beta != nullptr ? rounded_beta.data() : nullptr, energy.data());
  if (narrows) narrow();
  energy = pencil_.low_order ? energy_by_product() : completed_energy(energy);
  pencil_.comm().reduce(energy.data(), width_, MPI_SUM);
  return energy;
}

template <typename Real>
PerBatch<double> MultigridCycle<Real>::energy_by_product() {
  Real* p = vectors_[0].p.data();
  pencil_.stiffness.columns.update_ghosts(p, width_);
  PerBatch<double> energy{};
  kernels_->multiply(pencil_.n_owned(), with_matrices({}), p, energy.data());
  for (double& lane : energy) lane = lane / hierarchy_.stiffness_scale / hierarchy_.stiffness_scale;
  return energy;
}

template <typename Real>
PerBatch<double> MultigridCycle<Real>::completed_energy(PerBatch<double> energy) {
  const Level<Real>& finest = hierarchy_.levels[0];
  Real* p = vectors_[0].p.data();
  finest.halo.update_ghosts(p, width_);
  kernels_->border_energy(finest.view(), upward(0), energy.data());
  for (double& lane : energy) lane /= hierarchy_.stiffness_scale;
  return energy;
}

template <typename Real>
Vector MultigridCycle<Real>::residual(int lane) const {
  Vector r(pencil_.n_owned());
  for (std::size_t i = 0; i < r.size(); ++i) r[i] = residual_at(i, lane);
  return r;
}

template <typename Real>
void MultigridCycle<Real>::set_residual(int lane, const Vector& r) {
  for (std::size_t i = 0; i < r.size(); ++i) residual_at(i, lane) = r[i];
}

template <typename Real>
void MultigridCycle<Real>::add_direction(double factor, Vector& u) const {
  const Real* p = vectors_[0].p.data();
  for (std::size_t i = 0; i < u.size(); ++i) u[i] += factor / hierarchy_.stiffness_scale * p[i * width_];
}

template <typename Real>
void MultigridCycle<Real>::add_directions(double factor, const PerBatch<double>& steps, double* lanes) const {
  PerLane<double> stored{};
  for (int lane = 0; lane < most_lanes; ++lane) stored[lane] = factor * steps[lane] / hierarchy_.stiffness_scale;
  const Real* p = vectors_[0].p.data();
  constexpr int pack = 4;
  for (int i = 0; i < pencil_.n_owned(); ++i) {
    for (int first = 0; first < width_; first += pack, p += pack, lanes += pack) {
      std::array<double, pack> sums{};  // a copy lets the compiler use vectors
      for (int lane = 0; lane < pack; ++lane) sums[lane] = lanes[lane] + stored[first + lane] * p[lane];
      std::copy(sums.begin(), sums.end(), lanes);
    }
  }
}

template <typename Real>
void MultigridCycle<Real>::precondition(double* lanes) {
  PerBatch<double> unused{};
  Update update{};
  update.step = update.weight = unused.data();
  update.r = lanes;
  descend_finest(update);
  kernels_->ascend_finest(hierarchy_.levels[0].view(), upward(0), nullptr, unused.data());
  const double factor = 1 / hierarchy_.stiffness_scale;
  const Real* p = vectors_[0].p.data();
  for (int i = 0; i < pencil_.n_owned(); ++i, p += most_lanes, lanes += most_lanes) {
    PerLane<double> values{};
    for (int lane = 0; lane < most_lanes; ++lane) values[lane] = factor * p[lane];
    std::copy(values.begin(), values.end(), lanes);
  }
}

template class MultigridCycle<float>;
template class MultigridCycle<double>;

}  // namespace specfrac
