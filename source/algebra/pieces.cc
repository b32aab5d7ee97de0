// Labels the pieces by union-find on each rank, and passes the least label on between ranks.

#include "algebra/pieces.h"

#include "base/disjoint_sets.h"
#include "base/threads.h"

namespace specfrac {
namespace {

/// For each unknown the least index in its piece.
std::vector<GlobalIndex> label_pieces(const Pencil& pencil) {
  const SparseRows& rows = pencil.sketch().rows;
  const Halo& halo = pencil.sketch().columns;
  const Vector& mass = pencil.sparse_mass ? *pencil.sparse_mass : rows.value;
  DisjointSets sets(halo.n_local());
  std::vector<GlobalIndex> labels(halo.n_local());
  // Each thread unites within its range, which keeps it from the others' members, and leaves the links across.
  const auto unite_within = [&](long first, long end) {
    std::vector<std::pair<int, int>> across;
    for (auto i = static_cast<int>(first); i < end; ++i) {
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        if (rows.column[k] <= i || (rows.value[k] == 0 && mass[k] == 0)) continue;
        if (rows.column[k] < end)
          sets.unite(i, rows.column[k]);
        else
          across.emplace_back(i, rows.column[k]);
      }
      labels[i] = halo.global(i);
    }
    return across;
  };
  for (auto& across : Ranges(rows.size(), grain_of_rows).map(unite_within)) sets.unite_all(across);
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

Pieces::Pieces(const Pencil& pencil) : comm_(pencil.comm()), of_unknown_(pencil.n_owned()) {
  const std::vector<GlobalIndex> labels = label_pieces(pencil);
  std::vector<GlobalIndex> roots;
  for (int i = 0; i < pencil.n_owned(); ++i)
    if (labels[i] == pencil.columns().global(i)) roots.push_back(labels[i]);
  roots = comm_.gather_all(roots);
  count_ = static_cast<int>(roots.size());
  std::transform(labels.begin(), labels.end(), of_unknown_.begin(), [&](GlobalIndex label) {
    return static_cast<int>(std::lower_bound(roots.begin(), roots.end(), label) - roots.begin());
  });
  find_runs();
}

void Pieces::find_runs() {
  runs_.clear();
  for (std::size_t i = 0; i < of_unknown_.size(); runs_.back().end = ++i)
    if (i == 0 || of_unknown_[i] != of_unknown_[i - 1]) runs_.push_back({of_unknown_[i], i, i});
}

Vector Pieces::scaled(const Vector& factors, Vector x) const {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= factors[of_unknown_[i]];
  return x;
}

void Pieces::add_scaled(Vector& y, const Vector& factors, const Vector& x) const {
  for (const auto [piece, first, end] : runs_) {
    const double factor = factors[piece];
    for (std::size_t i = first; i < end; ++i) y[i] += factor * x[i];
  }
}

Pieces Pieces::gathered(const Communicator& team, const Communicator& group) const {
  Pieces copy = *this;
  copy.comm_ = group;
  copy.of_unknown_ = team.gather_all(of_unknown_);
  copy.find_runs();
  return copy;
}

}  // namespace specfrac
