// Cuts the grid into one block for each rank, and numbers its nodes with x running fastest.

#include "mesh/grid_block.h"

#include "specfrac/base/error.h"

namespace specfrac {

GridBlock::GridBlock(const Communicator& comm, const MeshSettings& box, int refinements) : dimension(box.dimension) {
  Index balanced{};
  MPI_Dims_create(comm.size(), dimension, balanced.data());
  for (int d = 0, rest = comm.rank(); d < dimension; ++d) {
    cells[d] = box.subdivisions[d] << refinements;
    ranks_[d] = balanced[dimension - 1 - d];  // long rows along x suit the memory best
    first[d] = start(d, rest % ranks_[d]);
    last[d] = start(d, rest % ranks_[d] + 1);
    rest /= ranks_[d];
    is_empty_ = is_empty_ || first[d] == last[d];
    coordinates[d].clear();
    for (int i = first[d]; i <= last[d]; ++i) coordinates[d].push_back(box.graded(d, box.size[d] * i / cells[d]));
  }
  const auto has_equal_neighbours = [](const auto& x) { return std::adjacent_find(x.begin(), x.end()) != x.end(); };
  if (comm.any(std::any_of(coordinates.begin(), coordinates.end(), has_equal_neighbours)))
    throw InputError("Mesh/Grading makes cells too small for double precision; lower it");
  number_nodes(comm);
}

GlobalIndex GridBlock::global(const Partition& partition, const Index& i) const {
  int rank = 0;
  GlobalIndex within = 0;
  for (int d = dimension - 1; d >= 0; --d) {
    const int position =
        std::min(ranks_[d] - 1, static_cast<int>(((i[d] + GlobalIndex{1}) * ranks_[d] - 1) / cells[d]));
    const int from = start(d, position);
    const int to = start(d, position + 1);
    rank = rank * ranks_[d] + position;
    within = within * (to - from + (to == cells[d] ? 1 : 0)) + i[d] - from;
  }
  return partition.first(rank) + within;
}

void GridBlock::number_nodes(const Communicator& comm) {
  std::size_t n_owned = 0;
  std::vector<Index> ghosts;
  for_each_node([&](const Index& i) { owns(i) ? void(++n_owned) : ghosts.push_back(i); });
  const Partition partition(comm, n_owned);
  std::vector<GlobalIndex> needed(ghosts.size());
  std::transform(ghosts.begin(), ghosts.end(), needed.begin(), [&](const Index& i) { return global(partition, i); });
  halo_ = Halo(partition, needed);
  numbers_.reserve(halo_.n_local());
  int next = 0;
  auto ghost = needed.begin();
  for_each_node([&](const Index& i) { numbers_.push_back(owns(i) ? next++ : halo_.local(*ghost++)); });
}

Nodes GridBlock::nodes() const {
  Nodes result{halo_, std::vector<Point>(halo_.n_local()), {}};
  for_each_node([&](const Index& i) {
    result.points[number(i)] = {coordinate(0, i[0]), coordinate(1, i[1]), coordinate(2, i[2])};
  });
  return result;
}

Cells GridBlock::linear_cells() const {
  std::size_t count = 1;
  for (int d = 0; d < dimension; ++d) count *= last[d] - first[d];
  Cells result;
  result.shapes.assign(count, cube_of_dimension(dimension));
  result.materials.assign(count, 0);
  result.start.reserve(count + 1);
  result.nodes.reserve(count << dimension);
  for_each_cell([&](const Index& i) {
    for (int c = 0; c < 1 << dimension; ++c)
      result.nodes.push_back(number({i[0] + (c & 1), i[1] + (c >> 1 & 1), i[2] + (c >> 2)}));
    result.start.push_back(result.nodes.size());
  });
  return result;
}

std::vector<BoundaryFace> GridBlock::boundary_faces() const {
  std::vector<BoundaryFace> faces;
  int cell = 0;
  for_each_cell([&](const Index& i) {
    for (int d = 0; d < dimension; ++d) {
      if (i[d] == 0) faces.push_back({cell, 2 * d, tag_of_side(d, false)});
      if (i[d] + 1 == cells[d]) faces.push_back({cell, 2 * d + 1, tag_of_side(d, true)});
    }
    ++cell;
  });
  return faces;
}

}  // namespace specfrac
