// Finds the pieces of the matrix graph whose rows sum to zero, and projects onto their constants.

#include "algebra/null_space.h"

#include "base/disjoint_sets.h"

namespace specfrac {
namespace {

constexpr GlobalIndex held = -1;

/// For each unknown the least index in its connected piece, or `held` if a row of that piece has a sum other than 0.
std::vector<GlobalIndex> label_pieces(const Pencil& pencil) {
  const SparseRows& rows = pencil.stiffness.rows;
  const Halo& halo = pencil.stiffness.columns;
  DisjointSets sets(halo.n_local());
  std::vector<GlobalIndex> labels(halo.n_local());
  for (int i = 0; i < rows.size(); ++i) {
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      if (rows.column[k] > i && rows.value[k] != 0) sets.unite(i, rows.column[k]);
    labels[i] = pencil.row_sums[i] != 0 ? held : halo.global(i);
  }
  for (bool changed = true; changed;) {  // the least label spreads by one rank per round
    halo.update_ghosts(labels.data());
    const std::vector<GlobalIndex> before(labels.begin(), labels.begin() + halo.n_owned());
    for (int i = 0; i < halo.n_local(); ++i) labels[sets.find(i)] = std::min(labels[sets.find(i)], labels[i]);
    for (int i = 0; i < halo.n_owned(); ++i) labels[i] = labels[sets.find(i)];
    changed = halo.comm().size() > 1 && halo.comm().any(!std::equal(before.begin(), before.end(), labels.begin()));
  }
  labels.resize(halo.n_owned());
  return labels;
}

}  // namespace

NullSpace::NullSpace(const Pencil& pencil) : comm_(pencil.comm()) {
  const std::vector<GlobalIndex> labels = label_pieces(pencil);
  std::vector<GlobalIndex> roots;
  for (int i = 0; i < pencil.n_owned(); ++i)
    if (labels[i] == pencil.stiffness.columns.global(i)) roots.push_back(labels[i]);
  roots = comm_.gather_all(roots);
  if (roots.empty()) return;
  for (const GlobalIndex label : labels)
    piece_.push_back(
        label == held ? -1 : static_cast<int>(std::lower_bound(roots.begin(), roots.end(), label) - roots.begin()));
  unit_load_ = pencil.mass_times(Vector(labels.size(), 1));
  measures_.resize(roots.size());
  measures_ = sums(unit_load_);
}

Vector NullSpace::sums(const Vector& values) const {
  std::vector<long double> wide(measures_.size(), 0);  // conservation over many steps rests on these sums
  for (std::size_t i = 0; i < piece_.size(); ++i)
    if (piece_[i] >= 0) wide[piece_[i]] += values[i];
  Vector result(wide.begin(), wide.end());
  comm_.reduce(result.data(), dimension(), MPI_SUM);
  return result;
}

/// Σ load_i / Σ (M 1)_i on each piece.
Vector NullSpace::mean_of_load(const Vector& load) const {
  Vector mean(load.size(), 0);
  if (dimension() == 0) return mean;
  const Vector totals = sums(load);
  for (std::size_t i = 0; i < piece_.size(); ++i)
    if (piece_[i] >= 0) mean[i] = totals[piece_[i]] / measures_[piece_[i]];
  return mean;
}

void NullSpace::remove_from_load(Vector& load) const {
  if (dimension() == 0) return;
  for (int pass = 0; pass < 2; ++pass) {  // the second pass removes the rounding of the first, if little else is left
    const Vector mean = mean_of_load(load);
    for (std::size_t i = 0; i < load.size(); ++i) load[i] -= mean[i] * unit_load_[i];
  }
}

void NullSpace::remove_from_function(Vector& function) const {
  if (dimension() == 0) return;
  Vector weighted(function.size());
  std::transform(function.begin(), function.end(), unit_load_.begin(), weighted.begin(), std::multiplies<>());
  add_scaled(function, -1, mean_of_load(weighted));
}

}  // namespace specfrac
