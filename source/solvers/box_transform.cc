// Computes g(A) M⁻¹F = Ψ g(Λ) ΨᵀF, where Ψ is a fast transform along each axis (survey §3.3).

#include "solvers/box_transform.h"

#include <cmath>
#include <utility>

#include "base/threads.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr GlobalIndex most_lines = 16;      // in a batch; neighbouring lines share their cache lines
constexpr GlobalIndex least_values = 6000;  // for a thread

/// From lines that lie side by side, with their values `stride` apart, to lines that follow each other.
void gather_lines(const double* start, GlobalIndex stride, GlobalIndex length, GlobalIndex count, double* batch) {
  for (GlobalIndex i = 0; i < length; ++i) {
    for (GlobalIndex l = 0; l < count; l += 8) __builtin_prefetch(start + std::min(i + 8, length - 1) * stride + l);
    for (GlobalIndex l = 0; l < count; ++l) batch[l * length + i] = start[i * stride + l];
  }
}

void scatter_lines(const double* batch, GlobalIndex stride, GlobalIndex length, GlobalIndex count, double* start) {
  for (GlobalIndex i = 0; i < length; ++i)
    for (GlobalIndex l = 0; l < count; ++l) start[i * stride + l] = batch[l * length + i];
}

}  // namespace

BoxTransform::BoxTransform(const Communicator& comm, const UniformBox& box) : comm_(comm), box_(box) {
  const BoxAxis& last = box.axes.back();
  for (const BoxAxis& axis : box.axes) plane_ *= &axis == &last ? 1 : axis.size();
  const auto first_plane = [&](int rank) { return last.size() * rank / comm.size(); };
  const GlobalIndex own_size = plane_ * (first_plane(comm.rank() + 1) - first_plane(comm.rank()));
  std::vector<GlobalIndex> foreign;
  comm.agree([&] {
    if (std::max(own_size + static_cast<GlobalIndex>(box.places.size()), own_lines() * last.size()) > INT32_MAX)
      throw ComputationError("the transform would put over 2^31 values on one rank; set Solver/Name = batched");
    for (const BoxAxis& axis : box.axes) {
      transforms_.emplace_back(axis);
      std::vector<UniformBox::Symbol>& symbols = symbols_.emplace_back(axis.size());
      for (GlobalIndex mode = 0; mode < axis.size(); ++mode) symbols[mode] = box.symbol(axis, mode);
    }
    for (GlobalIndex mode = 0; mode < last.size(); ++mode) last_weights_.push_back(transforms_.back().weight(mode));
  });
  const Partition partition(comm, own_size);
  if (comm.size() > 1)
    std::copy_if(box.places.begin(), box.places.end(), std::back_inserter(foreign),
                 [&](GlobalIndex place) { return !partition.owns(place); });
  slabs_ = Halo(partition, std::move(foreign));
  slots_.resize(box.places.size());
  std::transform(box.places.begin(), box.places.end(), slots_.begin(),
                 [&](GlobalIndex place) { return slabs_.local(place); });
  slab_.resize(slabs_.n_local());
  is_in_order_ = comm.size() == 1 && std::is_sorted(slots_.begin(), slots_.end());
}

/// Calls work(lines, count, number of the first) on all threads, and returns the sum of what that gives.
template <typename Work>
double BoxTransform::for_each_batch(double* values, GlobalIndex total, GlobalIndex length, GlobalIndex stride,
                                    const Work& work) {
  if (total == 0) return 0;
  const GlobalIndex row = stride == 1 ? total / length : stride;  // the lines that a batch may take together
  const GlobalIndex per_row = (row + most_lines - 1) / most_lines;
  Vector sums(total / length / row * per_row);
  for_each_index(sums.size(), 1 + least_values / (most_lines * length), [&](long b) {
    const GlobalIndex first = b / per_row * row + b % per_row * most_lines;
    const auto count = static_cast<int>(std::min(most_lines, row - first % row));
    if (stride == 1) {
      sums[b] = work(values + first * length, count, first);
      return;
    }
    static thread_local Vector batch;
    batch.resize(count * length);
    double* const start = values + first / stride * stride * length + first % stride;
    gather_lines(start, stride, length, count, batch.data());
    sums[b] = work(batch.data(), count, first);
    scatter_lines(batch.data(), stride, length, count, start);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Plane by plane, so that each stays in the cache for both of its axes.
void BoxTransform::transform_slab(void (AxisTransform::*transform)(double*, int)) {
  const GlobalIndex part = box_.axes.size() == 3 ? plane_ : slabs_.n_owned();
  if (part == 0) return;
  for_each_index(slabs_.n_owned() / part, 1 + least_values / part, [&](long plane) {
    GlobalIndex stride = 1;
    for (std::size_t d = 0; d + 1 < box_.axes.size(); stride *= box_.axes[d++].size())
      for_each_batch(&slab_[plane * part], part, box_.axes[d].size(), stride,
                     [&](double* lines, int count, GlobalIndex /*first*/) {
                       (transforms_[d].*transform)(lines, count);
                       return 0.0;
                     });
  });
}

Vector BoxTransform::slab_to_lines() const {
  std::vector<Vector> parts(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank) {
    parts[rank].reserve(slabs_.n_owned() / plane_ * (first_line(rank + 1) - first_line(rank)));
    for (auto plane = slab_.begin(); plane != slab_.begin() + slabs_.n_owned(); plane += plane_)
      parts[rank].insert(parts[rank].end(), plane + first_line(rank), plane + first_line(rank + 1));
  }
  parts = comm_.exchange(parts);
  Vector lines;
  lines.reserve(own_lines() * box_.axes.back().size());
  for (const Vector& part : parts) lines.insert(lines.end(), part.begin(), part.end());
  return lines;
}

void BoxTransform::lines_to_slab(const Vector& lines) {
  const auto start_for = [&](int rank) {
    return lines.begin() + slabs_.partition().first(rank) / plane_ * own_lines();
  };
  std::vector<Vector> parts(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank) parts[rank].assign(start_for(rank), start_for(rank + 1));
  parts = comm_.exchange(parts);
  for (int rank = 0; rank < comm_.size(); ++rank) {
    const GlobalIndex width = first_line(rank + 1) - first_line(rank);
    for (GlobalIndex plane = 0; plane < slabs_.n_owned() / plane_; ++plane)
      std::copy_n(parts[rank].begin() + plane * width, width, slab_.begin() + plane * plane_ + first_line(rank));
  }
}

std::pair<UniformBox::Symbol, double> BoxTransform::symbol_of(GlobalIndex line) const {
  UniformBox::Symbol others;
  double weight = 1;
  GlobalIndex rest = line;
  for (std::size_t d = 0; d + 1 < box_.axes.size(); rest /= box_.axes[d++].size()) {
    others = others * symbols_[d][rest % box_.axes[d].size()];
    weight *= transforms_[d].weight(rest % box_.axes[d].size());
  }
  return {others, weight};
}

double BoxTransform::multiply_line(const BulkFunction& g, GlobalIndex line, double* amplitudes) {
  const auto [others, weight] = symbol_of(line);
  const std::vector<UniformBox::Symbol>& symbols = symbols_.back();
  const std::size_t n = symbols.size();
  const double potential = box_.potential;
  static thread_local Vector storage;
  Vector& multipliers = storage;
  multipliers.resize((n + 7) / 8 * 8);
  for (std::size_t k = 0; k < n; ++k) multipliers[k] = (others * symbols[k]).stiffness + potential;
  const bool starts_with_null_vector = line == 0 && box_.has_null_vector();
  if (starts_with_null_vector) multipliers[0] = 1;
  std::fill(multipliers.begin() + static_cast<std::ptrdiff_t>(n), multipliers.end(), 1);
  g(multipliers.data(), multipliers.size());
  if (starts_with_null_vector) multipliers[0] = 0;
  double squares = 0;
  for (std::size_t k = 0; k < n; ++k) {
    const double of_function = others.inverse_mass * symbols[k].inverse_mass * amplitudes[k];
    squares += last_weights_[k] * of_function * amplitudes[k];
    amplitudes[k] = multipliers[k] * of_function;
  }
  return weight * squares;
}

Vector& BoxTransform::load_to_lines(const Vector& load, double scale) {
  if (comm_.size() > 1) std::fill(slab_.begin(), slab_.end(), 0);
  if (is_in_order_)
    std::transform(load.begin(), load.end(), slab_.begin(), [scale](double value) { return scale * value; });
  else
    for (std::size_t i = 0; i < load.size(); ++i) slab_[slots_[i]] = scale * load[i];
  slabs_.collect(slab_.data());
  transform_slab(&AxisTransform::analyse);
  if (comm_.size() == 1) return slab_;
  exchanged_ = slab_to_lines();
  return exchanged_;
}

Vector BoxTransform::lines_to_function(double scale) {
  if (comm_.size() > 1) lines_to_slab(std::exchange(exchanged_, {}));
  transform_slab(&AxisTransform::synthesise);
  slabs_.update_ghosts(slab_.data());
  if (is_in_order_) return scaled(scale, slab_);
  Vector function(slots_.size());
  for (std::size_t i = 0; i < function.size(); ++i) function[i] = scale * slab_[slots_[i]];
  return function;
}

double BoxTransform::gain() const {
  double product = 1;
  for (std::size_t d = 0; d < box_.axes.size(); ++d) product *= box_.axes[d].cell_width * transforms_[d].gain();
  return product;
}

BoxTransform::Result BoxTransform::apply(const BulkFunction& g, const Vector& load, double factor) {
  const double unit = unit_of(comm_, load) / factor;
  Vector& lines = load_to_lines(load, 1 / unit);
  const GlobalIndex length = box_.axes.back().size();
  const GlobalIndex own_first = first_line(comm_.rank());
  const double squares = for_each_batch(lines.data(), static_cast<GlobalIndex>(lines.size()), length, own_lines(),
                                        [&](double* batch, int count, GlobalIndex first) {
                                          transforms_.back().analyse(batch, count);
                                          double own = 0;
                                          for (int l = 0; l < count; ++l)
                                            own += multiply_line(g, own_first + first + l, batch + l * length);
                                          transforms_.back().synthesise(batch, count);
                                          return own;
                                        });
  return {lines_to_function(unit / gain()), unit * std::sqrt(comm_.sum(squares) / gain())};
}

template <typename Visit>
void BoxTransform::for_each_mode(const Visit& visit) const {
  std::size_t place = 0;
  for (GlobalIndex line = first_line(comm_.rank()); line < first_line(comm_.rank() + 1); ++line) {
    const UniformBox::Symbol others = symbol_of(line).first;
    for (const UniformBox::Symbol& own : symbols_.back()) visit(place++, others * own);
  }
}

Vector BoxTransform::eigenvalues() const {
  Vector values(own_lines() * box_.axes.back().size());
  for_each_mode(
      [&](std::size_t place, const UniformBox::Symbol& symbol) { values[place] = symbol.stiffness + box_.potential; });
  if (box_.has_null_vector() && first_line(comm_.rank()) == 0 && !values.empty()) values[0] = 0;
  return values;
}

Vector BoxTransform::analyse(const Vector& load) {
  const Vector& lines = load_to_lines(load, 1);
  const GlobalIndex length = box_.axes.back().size();
  Vector amplitudes(lines.size());
  for_each_index((own_lines() + most_lines - 1) / most_lines, 1 + least_values / (most_lines * length),
                 [&](long batch) {
                   const GlobalIndex first = batch * most_lines;
                   const GlobalIndex count = std::min(most_lines, own_lines() - first);
                   gather_lines(&lines[first], own_lines(), length, count, &amplitudes[first * length]);
                   transforms_.back().analyse(&amplitudes[first * length], static_cast<int>(count));
                 });
  if (box_.stencil == UniformBox::Stencil::consistent)
    for_each_mode(
        [&](std::size_t place, const UniformBox::Symbol& symbol) { amplitudes[place] *= symbol.inverse_mass; });
  return amplitudes;
}

Vector BoxTransform::synthesise(Vector amplitudes) {
  Vector& lines = comm_.size() > 1 ? exchanged_ : slab_;
  const GlobalIndex length = box_.axes.back().size();
  lines.resize(amplitudes.size());
  for_each_index((own_lines() + most_lines - 1) / most_lines, 1 + least_values / (most_lines * length),
                 [&](long batch) {
                   const GlobalIndex first = batch * most_lines;
                   const GlobalIndex count = std::min(most_lines, own_lines() - first);
                   transforms_.back().synthesise(&amplitudes[first * length], static_cast<int>(count));
                   scatter_lines(&amplitudes[first * length], own_lines(), length, count, &lines[first]);
                 });
  return lines_to_function(1 / gain());
}

}  // namespace specfrac
