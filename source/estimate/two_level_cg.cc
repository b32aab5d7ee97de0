// Iterates with B = ω D⁻¹ + P B_coarse Pᵀ until the weighted sum of the corrections has settled.

#include "estimate/two_level_cg.h"

#include <cmath>

#include "multigrid/kernels/processor.h"
#include "solvers/multigrid_cg.h"

namespace specfrac {
namespace {

constexpr double jacobi_weight = 0.8;
constexpr int patience = 30;
/// The iteration ends when a step changes the sum by less than this share, and the residuals have fallen as far.
constexpr double last_change = 0.05;
constexpr double residual_reduction = 0.1;

std::size_t lanes_of(int rows, int width = most_lanes) { return static_cast<std::size_t>(rows) * width; }

/// Gives a function its values in the slots beyond the owned ones.
template <typename Real>
void fill_slots(const CellSlots& slots, const TwoLevelKernels<Real>& kernels, Real* x) {
  slots.halo.update_ghosts(x, two_level_width<Real>);
  kernels.gather(slots.dependents.size(), slots.dependents.view(), x,
                 x + lanes_of(slots.halo.n_local(), two_level_width<Real>));
}

/// The transpose, for a load.
template <typename Real>
void collect_slots(const CellSlots& slots, const TwoLevelKernels<Real>& kernels, Real* x) {
  kernels.scatter(slots.dependents.size(), slots.dependents.view(),
                  x + lanes_of(slots.halo.n_local(), two_level_width<Real>), x);
  slots.halo.collect(x, two_level_width<Real>);
}

template <typename To, typename From>
PerLane<To> lanes_at(const From* values) {
  PerLane<To> lanes{};
  for (int l = 0; l < most_lanes; ++l) lanes[l] = static_cast<To>(values[l]);
  return lanes;
}

}  // namespace

TwoLevelCg::TwoLevelCg(const CellPencil& fine, const CellProlongation& prolongation, LaneSolver& coarse,
                       const KernelSet& kernels)
    : fine_(fine), prolongation_(prolongation), coarse_solver_(coarse), kernels_(kernels.two_level) {
  const Vector stiffness = fine.diagonal(fine.stiffness, fine.stiffness_sums);
  const Vector of_couplings = fine.mass ? fine.diagonal(*fine.mass, fine.mass_sums) : Vector();
  const Vector& mass = fine.mass ? of_couplings : fine.mass_sums;
  scales_ = {largest_magnitude(fine.slots.halo.comm(), stiffness), largest_magnitude(fine.slots.halo.comm(), mass)};
  const TwoLevelRow<double> factors{1 / scales_.stiffness, 1 / scales_.mass};
  diagonal_.reserve(mass.size());
  for (std::size_t i = 0; i < mass.size(); ++i) {
    diagonal_.push_back({static_cast<float>(factors.stiffness / jacobi_weight * stiffness[i]),
                         static_cast<float>(factors.mass / jacobi_weight * mass[i])});
  }
  r_.allocate(lanes_of(fine.slots.halo.n_owned()));
  p_.allocate(lanes_of(fine.slots.size()));
  image_.allocate(lanes_of(fine.slots.size()));
  coarse_.allocate(lanes_of(prolongation.coarse_slots.size()));
}

template <typename Real>
TwoLevel<Real> TwoLevelCg::view(const Real* stiffness_factors, const Real* mass_factors) const {
  const auto data = [](const LaneBuffer<float>& buffer) { return reinterpret_cast<Real*>(buffer.data()); };
  return {fine_.slots.halo.n_owned(),
          {prolongation_.places.data(), prolongation_.weights.view(), prolongation_.coarse_slots.of_nodes.data()},
          fine_.stiffness_sums.empty() ? nullptr : fine_.stiffness_sums.data(),
          fine_.mass_sums.data(),
          {1 / scales_.stiffness, 1 / scales_.mass},
          diagonal_.data(),
          stiffness_factors,
          mass_factors,
          data(r_),
          data(p_),
          data(image_),
          data(coarse_)};
}

template <typename Real>
PerLane<double> TwoLevelCg::ascend(const TwoLevel<Real>& level, const TwoLevelKernels<Real>& kernels,
                                   const Real* beta) {
  constexpr int width = two_level_width<Real>;
  PerLane<double> energy{};
  fill_slots(prolongation_.coarse_slots, kernels, level.coarse);
  kernels.ascend(level, beta, energy.data());
  fill_slots(fine_.slots, kernels, level.p);
  std::fill(level.image + lanes_of(level.n, width), level.image + lanes_of(fine_.slots.size(), width), 0);
  const auto couple = [&](const CellCouplings& couplings, double scale, const Real* factors) {
    kernels.couple(level,
                   {couplings.cells.size(), couplings.cells.data(), couplings.pairs.data(), couplings.values.data(),
                    fine_.slots.of_nodes.data(), 1 / scale},
                   factors, energy.data());
  };
  couple(fine_.stiffness, scales_.stiffness, level.stiffness_factor);
  if (fine_.mass) couple(*fine_.mass, scales_.mass, level.mass_factor);
  collect_slots(fine_.slots, kernels, level.image);
  fine_.slots.halo.comm().reduce(energy.data(), width, MPI_SUM);
  return energy;
}

void TwoLevelCg::set_residual(const PerBatch<double>& shifts, const Vector& load) {
  constexpr int width = two_level_width<double>;
  for (int first = 0; first < most_lanes; first += width) {
    std::array<double, width> stiffness_factors{};
    std::array<double, width> mass_factors{};
    stiffness_factors.fill(scales_.stiffness);
    for (int l = 0; l < width; ++l) mass_factors[l] = shifts[first + l] * scales_.mass;
    TwoLevel<double> level = view(stiffness_factors.data(), mass_factors.data());
    level.r = nullptr;
    for (int i = 0; i < prolongation_.coarse_slots.halo.n_owned(); ++i)
      for (int l = 0; l < width; ++l) level.coarse[lanes_of(i, width) + l] = wide_coarse_[lanes_of(i) + first + l];
    ascend<double>(level, kernels_.double_precision, nullptr);
    for (int i = 0; i < level.n; ++i)
      for (int l = 0; l < width; ++l)
        r_.data()[lanes_of(i) + first + l] = static_cast<float>(load[i] - level.image[lanes_of(i, width) + l]);
  }
}

TwoLevelSums TwoLevelCg::descend(const Terms& terms, const TwoLevel<float>& level, const PerLane<double>& steps,
                                 double* sum) {
  const Halo& halo = prolongation_.coarse_slots.halo;
  PerLane<double> weights{};
  for (std::size_t l = 0; l < terms.size(); ++l) weights[l] = terms[l].coefficient * steps[l] / lane_scales_[l];
  TwoLevelSums sums{};
  std::fill_n(level.coarse, lanes_of(prolongation_.coarse_slots.size()), 0);
  kernels_.descend(level, lanes_at<float>(steps.data()).data(), weights.data(), sum, sums);
  collect_slots(prolongation_.coarse_slots, kernels_.single_precision, level.coarse);

  const std::size_t owned = lanes_of(halo.n_owned());
  for (std::size_t k = 0; k < owned; k += most_lanes)
    std::copy_n(lanes_at<double>(level.coarse + k).begin(), most_lanes, wide_coarse_.data() + k);
  coarse_solver_.precondition(terms, wide_coarse_.data());
  PerLane<double> rho = lanes_at<double>(sums.rho);
  for (std::size_t k = 0; k < owned; k += most_lanes) {
    PerLane<double> z = lanes_at<double>(wide_coarse_.data() + k);
    const PerLane<double> r = lanes_at<double>(level.coarse + k);
    for (int l = 0; l < most_lanes; ++l) rho[l] += r[l] * (z[l] *= lane_scales_[l]);
    std::copy_n(lanes_at<float>(z.data()).begin(), most_lanes, level.coarse + k);
  }
  std::copy(rho.begin(), rho.end(), sums.rho);
  halo.comm().reduce(sums.rho, most_lanes, MPI_SUM);
  sums.change = halo.comm().sum(sums.change);
  sums.size = halo.comm().sum(sums.size);
  return sums;
}

std::optional<Vector> TwoLevelCg::corrections(const Terms& terms, Vector load, Vector guess) {
  const FlushSubnormals flush;
  const int count = static_cast<int>(terms.size());
  const PerBatch<double> shifts = shifts_of(terms);
  PerLane<float> stiffness_factors{};
  PerLane<float> mass_factors{};
  for (int l = 0; l < most_lanes; ++l) {
    lane_scales_[l] = scales_.stiffness + shifts[l] * scales_.mass;
    stiffness_factors[l] = static_cast<float>(scales_.stiffness / lane_scales_[l]);
    mass_factors[l] = static_cast<float>(shifts[l] * scales_.mass / lane_scales_[l]);
  }
  const TwoLevel<float> level = view(stiffness_factors.data(), mass_factors.data());
  wide_coarse_ = std::move(guess);
  wide_coarse_.resize(lanes_of(prolongation_.coarse_slots.halo.n_owned()), 0);
  set_residual(shifts, load);
  PerLane<double> steps{};
  PerLane<float> betas{};
  const TwoLevelSums first = descend(terms, level, steps, nullptr);
  TwoLevelSums before = first;
  Vector sum = std::move(load);
  std::fill(sum.begin(), sum.end(), 0);
  for (int iteration = 0; iteration < patience; ++iteration) {
    const PerLane<double> energies = ascend(level, kernels_.single_precision, iteration > 0 ? betas.data() : nullptr);
    for (int l = 0; l < count; ++l) {
      const bool is_solved = before.rho[l] <= 1e-10 * first.rho[l];
      if (!is_solved && !(energies[l] > 0)) return std::nullopt;
      steps[l] = is_solved ? 0 : before.rho[l] / energies[l];
    }
    const TwoLevelSums now = descend(terms, level, steps, sum.data());
    bool has_settled = now.change <= last_change * last_change * now.size;
    for (int l = 0; l < count; ++l) {
      has_settled = has_settled && now.rho[l] <= residual_reduction * residual_reduction * first.rho[l];
      betas[l] = static_cast<float>(steps[l] > 0 ? now.rho[l] / before.rho[l] : 0);
    }
    if (has_settled) return sum;
    before = now;
  }
  return std::nullopt;
}

}  // namespace specfrac
