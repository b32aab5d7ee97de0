// Submatrices of drawn matrices, against picking from the dense ones.

#include "algebra/submatrix.h"

#include <gtest/gtest.h>

#include "support/reference.h"

namespace specfrac {
namespace {

constexpr int size = 60;

/// Each index with a chance of tenths/10.
std::vector<int> draw_indices(Dice& dice, std::size_t tenths, bool is_shuffled) {
  std::vector<int> indices;
  for (int i = 0; i < size; ++i)
    if (dice.below(10) < tenths) indices.push_back(i);
  for (int i = 1; i < static_cast<int>(indices.size()) && is_shuffled; ++i)
    std::swap(indices[i], indices[dice.below(i + 1)]);
  return indices;
}

/// Rows of any length from empty to full. Each entry tells its place, and the paired one is its negative.
PairedRows draw_matrix(Dice& dice, bool is_paired) {
  PairedRows matrix;
  for (int i = 0; i < size; ++i) {
    const bool is_shuffled = dice.below(2) == 0;
    for (const int j : draw_indices(dice, dice.below(11), is_shuffled)) {
      matrix.rows.add(j, 1 + size * i + j);
      if (is_paired) matrix.paired.push_back(-matrix.rows.value.back());
    }
    matrix.rows.end_row();
  }
  return matrix;
}

PairedRows picked_densely(const PairedRows& matrix, const std::vector<int>& indices) {
  PairedRows result;
  for (const int i : indices) {
    Vector dense(size, 0);
    for (int k = matrix.rows.start[i]; k < matrix.rows.start[i + 1]; ++k)
      dense[matrix.rows.column[k]] = matrix.rows.value[k];
    for (int j = 0; j < static_cast<int>(indices.size()); ++j) {
      if (dense[indices[j]] == 0) continue;
      result.rows.add(j, dense[indices[j]]);
      if (!matrix.paired.empty()) result.paired.push_back(-dense[indices[j]]);
    }
    result.rows.end_row();
  }
  return result;
}

TEST(Submatrix, EqualsTheDenseOne) {
  for (int seed = 0; seed < 88; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const PairedRows matrix = draw_matrix(dice, seed % 2 == 0);
    const std::vector<int> indices = draw_indices(dice, seed % 11, seed % 4 < 2);
    const PairedRows expected = picked_densely(matrix, indices);
    for (const PairedRows& result : {submatrix(matrix, indices), submatrix(PairedRows(matrix), indices)}) {
      EXPECT_EQ(result.rows.start, expected.rows.start);
      EXPECT_EQ(result.rows.column, expected.rows.column);
      EXPECT_EQ(result.rows.value, expected.rows.value);
      EXPECT_EQ(result.paired, expected.paired);
    }
  }
}

TEST(Submatrix, NeedsNoNewMemoryForAscendingIndices) {
  Dice dice(1);
  PairedRows matrix = draw_matrix(dice, true);
  const double* values = matrix.rows.value.data();
  const double* paired = matrix.paired.data();
  const PairedRows result = submatrix(std::move(matrix), draw_indices(dice, 8, false));
  EXPECT_EQ(result.rows.value.data(), values);
  EXPECT_EQ(result.paired.data(), paired);
}

}  // namespace

}  // namespace specfrac
