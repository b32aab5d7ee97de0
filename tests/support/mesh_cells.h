// Comparisons of meshes that do not depend on their partitions.

#pragma once

#include <gtest/gtest.h>
#include <algorithm>

#include <set>

#include "mesh/mesh.h"

namespace specfrac {

using CellsByKey = std::map<std::uint64_t, std::vector<double>>;

/// Each cell's key with its nodes' points and its boundary faces, in an order that no partition changes.
inline CellsByKey describe_cells(const Communicator& comm, const Mesh& mesh, int degree) {
  const Layout layout = mesh.layout(degree, Curving::throughout);
  struct Cell {
    std::uint64_t key;
    std::array<double, 34> numbers;
  };
  std::vector<Cell> cells;
  for (const std::uint64_t key : mesh.cell_keys()) cells.push_back({key, {}});
  for (int c = 0; c < layout.cells.size(); ++c)
    for (std::size_t k = 0; k < 3 * (layout.cells.start[c + 1] - layout.cells.start[c]); ++k)
      cells[c].numbers[4 + k] = layout.nodes.points[layout.cells.nodes_of(c)[k / 3]][k % 3];
  for (const BoundaryFace& face : layout.faces) cells[face.cell].numbers[face.face] += 1 + face.tag;
  CellsByKey all;
  for (const Cell& cell : comm.gather_all(cells))
    EXPECT_TRUE(all.emplace(cell.key, std::vector<double>(cell.numbers.begin(), cell.numbers.end())).second);
  return all;
}

/// Every point belongs to one node of one rank, and each ghost lies on its owner.
inline void expect_one_numbering(const Mesh& mesh, int degree) {
  const Nodes nodes = mesh.layout(degree, Curving::throughout).nodes;
  const std::vector<Point> owned(nodes.points.begin(), nodes.points.begin() + nodes.halo.n_owned());
  EXPECT_EQ(nodes.halo.with_ghosts(owned), nodes.points);
  const std::vector<Point> all = nodes.halo.comm().gather_all(owned);
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), all.size());
}

inline bool have_same_cells(const CellsByKey& a, const CellsByKey& b) {
  const auto is_near = [](double x, double y) { return std::abs(x - y) < 1e-14; };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](const auto& x, const auto& y) {
    return x.first == y.first && std::equal(x.second.begin(), x.second.end(), y.second.begin(), is_near);
  });
}

}  // namespace specfrac
