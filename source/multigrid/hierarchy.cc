// Builds level after level, in the form that the kernels read.

#include "multigrid/hierarchy.h"

#include <cmath>

#include "algebra/row_writer.h"
#include "multigrid/galerkin.h"

namespace specfrac {
namespace {

constexpr std::size_t most_levels = 64;
/// A smaller block would not repay the start of its thread, and its border would slow the iteration.
constexpr std::size_t least_rows_per_block = 600;

double largest(const Communicator& comm, const Vector& values) {
  const double result = largest_magnitude(comm, values);
  return result > 0 ? result : 1;
}

/// A sparse mass is replaced by its diagonal on the coarse levels, times this factor, which keeps its total.
double inflation_of(const Pencil& pencil) {
  if (!pencil.sparse_mass || !pencil.is_diffusion) return 1;
  return sum(pencil.comm(), *pencil.sparse_mass) / sum(pencil.comm(), pencil.mass);
}

/// Whether the positive couplings are as weak as on well-shaped tetrahedra with an isotropic diffusion. There they add
/// up to about 0.1 of the diagonal, and with a strong anisotropy across the edges to 0.3 or more.
bool has_round_tetrahedra(const Pencil& pencil, const Vector& diagonal) {
  if (!pencil.has_linear_tetrahedra) return false;
  const SparseRows& rows = pencil.for_multigrid().stiffness().rows;
  double shares = 0;
  for (int i = 0; i < rows.size(); ++i) {
    double positive = -diagonal[i];
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      positive += (rows.value[k] + std::abs(rows.value[k])) / 2;  // max(a, 0) would be a mispredicted branch
    if (diagonal[i] > 0) shares += positive / diagonal[i];
  }
  return pencil.comm().sum(shares) < 0.2 * static_cast<double>(pencil.partition().size());
}

/// What each node of a level carries beside its couplings.
struct NodeWeights {
  Vector sums;  ///< of the rows of S, free of cancellation
  Vector mass;
  Vector magnitude;  ///< of the diagonal before cancellation
};

/// Fills in everything but the transfer, and finds the thresholds on the way. The rows of the matrix must be sorted.
template <typename Real>
Level<Real> split(const SparseMatrix& matrix, const Vector& diagonal, const NodeWeights& weights, double scale,
                  double mass_scale, Coarsening coarsening, const Ranges& blocks, Vector& thresholds) {
  Level<Real> level;
  level.halo = matrix.columns;
  thresholds.resize(matrix.columns.n_local());
  level.scalars.resize(diagonal.size());
  level.blocks = blocks.map([&](long first, long end) {
    const RowsView<double> a = matrix.rows.view();
    LevelBlock<Real> block;
    block.first = first;
    block.end = end;
    RowWriter<Real> lower(static_cast<int>(end - first), (a.start[end] - a.start[first]) / 2);
    RowWriter<Real> upper(static_cast<int>(end - first), (a.start[end] - a.start[first]) / 2);
    for (long i = first; i < end; ++i) {
      const OwnEntries own(a, i, first, end);
      const long most = own.end - own.first;
      Extremes extremes;
      double boost = 0;
      if (most < a.start[i + 1] - a.start[i]) {
        double foreign = 0;
        own.for_each_foreign(a, i, [&](long k) {
          block.ghost.add(a.column[k], a.value[k] * scale);
          foreign += std::abs(a.value[k]);
          extremes.add(a.value[k]);
        });
        boost = diagonal_boost(foreign, diagonal[i]);
        if (boost > 0) block.ghost.add(static_cast<int>(i), -boost * scale);
        block.ghost.end_row();
        block.border_rows.push_back(static_cast<int>(i));
      }
      const auto copy = [&](RowWriter<Real>& part, long from, long step, const auto& belongs) {
        const auto room = part.begin_row(most);
        long length = 0;
        for (; length < most && belongs(a.column[from]); ++length, from += step) {
          room.column[length] = a.column[from];
          room.value[length] = static_cast<Real>(a.value[from] * scale);
          extremes.add(a.value[from]);
        }
        part.end_row(length);
      };
      copy(lower, own.first, 1, [i](int j) { return j < i; });
      copy(upper, own.end - 1, -1, [i](int j) { return j > i; });
      thresholds[i] = extremes.threshold(coarsening);
      level.scalars[i] = {static_cast<Real>((diagonal[i] + boost) * scale),
                          static_cast<Real>(weights.mass[i] * mass_scale), static_cast<Real>(weights.sums[i] * scale)};
    }
    block.lower = lower.finish();
    block.upper = upper.finish();
    return block;
  });
  matrix.columns.update_ghosts(thresholds.data());
  double dominant = 0;
  for (std::size_t i = 0; i < diagonal.size(); ++i) dominant = std::max(dominant, diagonal[i] / weights.mass[i]);
  const Communicator& comm = matrix.columns.comm();
  level.dominant_shift = comm.max(dominant) * scale / mass_scale;
  level.global_entries = comm.sum(static_cast<double>(matrix.rows.value.size()));
  return level;
}

/// Gives each block its transfer, with a copy in place of each coarse row that an earlier block has.
template <typename Real>
void set_transfers(std::vector<Rows<Real>> transfers, Level<Real>& level) {
  for (int b = 0; b < level.n_blocks(); ++b) level.blocks[b].transfer = std::move(transfers[b]);
  if (level.n_blocks() == 1) return;
  std::vector<std::vector<int>> rows(level.n_blocks());  // of each column in each block, or −1 if it has none
  for_each_part(level.n_blocks(), [&](int b) {
    rows[b].resize(level.coarse_halo.n_local(), -1);
    for (const int column : level.blocks[b].transfer.column) rows[b][column] = column;
  });
  std::vector<bool> is_taken(level.coarse_halo.n_local(), false);
  for (std::vector<int>& own : rows) {
    for (int column = 0; column < static_cast<int>(own.size()); ++column) {
      if (own[column] < 0) continue;
      if (is_taken[column]) {
        own[column] = static_cast<int>(level.n_coarse_rows());
        level.copied_rows.push_back(column);
      }
      is_taken[column] = true;
    }
  }
  for_each_part(level.n_blocks(), [&](int b) {
    for (int& column : level.blocks[b].transfer.column) column = rows[b][column];
  });
}

/// Lets the sweeps of the finest level smooth with the whole of a sparse mass.
template <typename Real>
void add_sparse_mass(const Pencil& pencil, double scale, Level<Real>& level) {
  const RowsView<double> rows = pencil.stiffness().rows.view();
  const Vector& mass = *pencil.sparse_mass;
  const auto scaled_entry = [&](double entry) { return static_cast<Real>(scale * entry); };
  level.sparse_mass_sums.resize(pencil.n_owned());
  for_each_part(level.n_blocks(), [&](int b) {
    LevelBlock<Real>& block = level.blocks[b];
    auto& parts = block.sparse_mass;
    parts.lower.resize(block.lower.value.size());
    parts.upper.resize(block.upper.value.size());
    parts.ghost.resize(block.ghost.value.size(), 0);
    for (long i = block.first, row = 0, border = 0; i < block.end; ++i, ++row) {
      const OwnEntries own(rows, i, block.first, block.end);
      if (border < block.ghost.size() && block.border_rows[border] == i) {
        int place = block.ghost.start[border++];
        own.for_each_foreign(rows, i, [&](long k) { parts.ghost[place++] = scaled_entry(mass[k]); });
      }
      const auto copy = [&](auto from, const std::vector<int>& start, std::vector<Real>& to) {
        std::transform(from, from + (start[row + 1] - start[row]), to.begin() + start[row], scaled_entry);
      };
      copy(mass.begin() + own.first, block.lower.start, parts.lower);
      copy(std::make_reverse_iterator(mass.begin() + own.end), block.upper.start, parts.upper);
      level.sparse_mass_sums[i] =
          scaled_entry(std::accumulate(mass.begin() + rows.start[i], mass.begin() + rows.start[i + 1], 0.0));
      level.scalars[i].mass = scaled_entry(pencil.mass[i]);
    }
  });
}

/// S P 1 = S 1 − S d with the deficit d = 1 − P 1, which is zero wherever S 1 is. So only those rows take part.
Vector image_of_coarse_constant(const SparseMatrix& matrix, const Vector& sums, const Vector& deficit) {
  const SparseRows& rows = matrix.rows;
  Vector image(matrix.columns.n_local(), 0);
  for (int i = 0; i < rows.size(); ++i) {
    image[i] += sums[i] * (1 - deficit[i]);
    if (deficit[i] == 0) continue;
    double outflow = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      if (rows.column[k] == i) continue;
      image[rows.column[k]] -= rows.value[k] * deficit[i];
      outflow += rows.value[k] * deficit[i];
    }
    image[i] += outflow;
  }
  matrix.columns.collect(image.data());
  return image;
}

/// The row sums of PᵀSP and of PᵀMP, and the magnitudes under each coarse node.
NodeWeights restrict_weights(const SparseMatrix& matrix, const Prolongation& prolongation, const NodeWeights& fine) {
  const SparseRows& p = prolongation.matrix.rows;
  const Halo& halo = prolongation.matrix.columns;
  const Vector image = image_of_coarse_constant(matrix, fine.sums, prolongation.deficit);
  const Ranges ranges(fine.mass.size(), grain_of_rows + fine.mass.size() / 8);  // each has sums for all columns
  std::vector<NodeWeights> parts = ranges.map([&](long first, long end) {
    NodeWeights coarse{Vector(halo.n_local()), Vector(halo.n_local()), Vector(halo.n_local())};
    for (long i = first; i < end; ++i) {
      double weight = 0;
      for (int k = p.start[i]; k < p.start[i + 1]; ++k) weight += std::abs(p.value[k]) * fine.mass[i];
      for (int k = p.start[i]; k < p.start[i + 1]; ++k) {
        coarse.sums[p.column[k]] += p.value[k] * image[i];
        coarse.mass[p.column[k]] += std::abs(p.value[k]) * weight;
        coarse.magnitude[p.column[k]] += std::abs(p.value[k]) * fine.magnitude[i];
      }
    }
    return coarse;
  });
  for (const auto weights : {&NodeWeights::sums, &NodeWeights::mass, &NodeWeights::magnitude}) {
    Vector& total = parts[0].*weights;
    for (std::size_t part = 1; part < parts.size(); ++part) add_scaled(total, 1, parts[part].*weights);
    halo.collect(total.data());
    total.resize(halo.n_owned());
  }
  return std::move(parts[0]);
}

/// The product leaves only rounding on the diagonal of a node that stands for a whole island of high diffusion. The row
/// sum less the couplings gives it in full, and exactly 0 for a piece that floats.
Vector restore_diagonal(SparseRows& rows, const Vector& sums) {
  Vector diagonal = sums;
  for_each_index(diagonal.size(), grain_of_rows, [&](long i) {
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) diagonal[i] -= rows.column[k] == i ? 0 : rows.value[k];
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      if (rows.column[k] == i) rows.value[k] = diagonal[i];
  });
  return diagonal;
}

/// The end of a loop over a row is mispredicted unless the row is as long as its neighbours. So zeros fill the shorter
/// three quarters up to one length. They stand first, where no sweep waits for their columns.
template <typename Real>
void even_out(Rows<Real>& rows) {
  constexpr int neighbours = 256;
  RowWriter<Real> padded(rows.size(), 3 * rows.value.size() / 2);
  for (int first = 0; first < rows.size(); first += neighbours) {
    const int count = std::min(neighbours, rows.size() - first);
    std::vector<int> lengths(count);
    const auto start = rows.start.begin() + first;
    std::transform(start + 1, start + 1 + count, start, lengths.begin(), std::minus<>());
    const auto usual = lengths.begin() + 3 * (count - 1) / 4;
    std::nth_element(lengths.begin(), usual, lengths.end());
    for (auto row = start; row != start + count; ++row) {
      const int length = row[1] - row[0];
      const int zeros = length > 0 ? std::max(*usual - length, 0) : 0;
      const auto room = padded.begin_row(zeros + length);
      for (int k = 0; k < zeros; ++k) {
        room.column[k] = rows.column[row[0] + k % length];
        room.value[k] = 0;
      }
      std::copy_n(rows.column.data() + row[0], length, room.column + zeros);
      std::copy_n(rows.value.data() + row[0], length, room.value + zeros);
      padded.end_row(zeros + length);
    }
  }
  rows = padded.finish();
}

/// The processor learns a few rows by heart, and a sparse mass shares their pattern.
template <typename Real>
void suit_to_cache(Level<Real>& level) {
  constexpr std::size_t least_entries = 4000;
  constexpr std::size_t most_entries = 500000;
  std::size_t entries = 0;
  for (const LevelBlock<Real>& block : level.blocks)
    entries += 2 * block.lower.value.size() + block.transfer.value.size();
  level.fits_cache = entries <= most_entries;
  if (!level.fits_cache || entries < least_entries || !level.sparse_mass_sums.empty()) return;
  for_each_part(level.n_blocks(), [&](int b) {
    LevelBlock<Real>& block = level.blocks[b];
    for (Rows<Real>* rows : {&block.lower, &block.upper, &block.transfer}) even_out(*rows);
  });
}

}  // namespace

template <typename Real>
LevelView<Real> Level<Real>::view(int block) const {
  const LevelBlock<Real>& own = blocks[block];
  return {own.first,
          own.end,
          own.lower.view(),
          own.upper.view(),
          own.transfer.view(),
          own.ghost.view(),
          own.ghost.size(),
          own.border_rows.data(),
          scalars.data(),
          {own.sparse_mass.lower.data(), own.sparse_mass.upper.data(), own.sparse_mass.ghost.data(),
           sparse_mass_sums.data()},
          !fits_cache};
}

template <typename Real>
Hierarchy<Real>::Hierarchy(const Pencil& pencil, const HierarchyOptions& options) {
  const Communicator& comm = pencil.comm();
  const Pencil& finest = pencil.for_multigrid();
  Vector diagonal = finest.stiffness().diagonal();
  mass_inflation = inflation_of(pencil);
  NodeWeights weights{finest.row_sums, scaled(mass_inflation, pencil.mass), diagonal};
  stiffness_scale = largest(comm, diagonal);
  mass_scale = largest(comm, weights.mass);

  const Coarsening coarsening = options.coarsening == Coarsening::quick && has_round_tetrahedra(pencil, diagonal)
                                    ? Coarsening::tetrahedral
                                    : options.coarsening;
  SparseMatrix coarse;
  for (const SparseMatrix* matrix = &finest.stiffness();; matrix = &coarse) {
    for (std::size_t i = 0; i < diagonal.size(); ++i) {
      // A node that stands for a null vector needs no correction. Any moderate value serves as its diagonal.
      const double magnitude = weights.magnitude[i];
      if (diagonal[i] == 0 || (options.has_inexact_null_space && diagonal[i] < 1e-13 * magnitude))
        diagonal[i] = magnitude > 0 ? magnitude : stiffness_scale;
      if (magnitude > cancellation * diagonal[i]) cancellation = magnitude / diagonal[i];
    }
    if (comm.any(!std::all_of(diagonal.begin(), diagonal.end(), [](double d) { return d > 0; })))
      throw_not_positive_definite("stiffness");
    Strength strength;
    const Ranges blocks(diagonal.size(), least_rows_per_block);
    levels.push_back(split<Real>(*matrix, diagonal, weights, 1 / stiffness_scale, 1 / mass_scale, coarsening, blocks,
                                 strength.thresholds));
    if (pencil.has_layers()) strength.layered_mass = matrix->columns.with_ghosts(weights.mass);
    Prolongation prolongation = smoothed_prolongation(*matrix, weights.sums, strength, coarsening);
    // Every coupled node finds a partner, at the latest on a single rank, so the levels end with uncoupled nodes.
    // Gauss-Seidel is exact on those, and no direct solver is needed.
    if (prolongation.matrix.columns.partition().size() == 0 || levels.size() == most_levels) break;

    weights = restrict_weights(*matrix, prolongation, weights);
    levels.back().coarse_halo = prolongation.matrix.columns;
    std::vector<Rows<Real>> transfers;
    coarse = galerkin_product(matrix->rows, diagonal, std::move(prolongation.matrix), 1 / stiffness_scale, blocks,
                              transfers);
    set_transfers(std::move(transfers), levels.back());
    diagonal = restore_diagonal(coarse.rows, weights.sums);
  }
  cancellation = comm.max(cancellation);
  if (finest.sparse_mass) {
    add_sparse_mass(finest, 1 / mass_scale, levels[0]);
    mass_inflation = 1;
  }
  for (Level<Real>& level : levels) suit_to_cache(level);
}

template struct Level<float>;
template struct Level<double>;
template struct Hierarchy<float>;
template struct Hierarchy<double>;

}  // namespace specfrac
