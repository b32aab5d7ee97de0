// Cuts a whole mesh into parts on the first rank, and sends each rank its own.

#include "mesh/simplex_parts.h"

#include <utility>

#include "elements/reference_element.h"
#include "geometry/bisection.h"

namespace specfrac {
namespace {

/// The place on Morton's curve through the box.
std::uint64_t curve_position(const Point& point, const Box& box) {
  const double diameter = box.diameter();
  std::uint64_t position = 0;
  for (int d = 0; d < 3; ++d) {
    auto bits = static_cast<std::uint64_t>(0x1p20 * (point[d] - box.low[d]) / diameter);
    for (const auto& [shift, mask] : {std::pair{32U, 0x1f00000000ffffULL},
                                      {16U, 0x1f0000ff0000ffULL},
                                      {8U, 0x100f00f00f00f00fULL},
                                      {4U, 0x10c30c30c30c30c3ULL},
                                      {2U, 0x1249249249249249ULL}})
      bits = (bits | bits << shift) & mask;  // two zeros between any two bits
    position |= bits << d;
  }
  return position;
}

/// The cells of each rank.
std::vector<std::vector<int>> share_out(const Simplices& whole, int ranks) {
  std::vector<Point> centres(whole.n_cells());
  Box box;
  for (const Point& point : whole.points) box.add(point);
  for (int cell = 0; cell < whole.n_cells(); ++cell)
    for (int c = 0; c <= whole.dimension; ++c)
      centres[cell] = centres[cell] + (1.0 / (whole.dimension + 1)) * whole.points[whole.corners_of(cell)[c]];
  std::vector<std::pair<std::uint64_t, int>> along_curve(centres.size());
  for (int cell = 0; cell < whole.n_cells(); ++cell) along_curve[cell] = {curve_position(centres[cell], box), cell};
  std::sort(along_curve.begin(), along_curve.end());
  const std::vector<int> owners = partition_by_bisection(centres, ranks);
  std::vector<std::vector<int>> cells(ranks);
  for (const auto& [position, cell] : along_curve) cells[owners[cell]].push_back(cell);
  return cells;
}

template <typename T>
std::vector<T> from_root(const Communicator& comm, std::vector<std::vector<T>> parts) {
  std::vector<T> own = std::exchange(parts[0], {});
  parts = comm.exchange(parts);
  return comm.is_root() ? std::move(own) : std::move(parts[0]);
}

}  // namespace

Simplices simplices_of(const MeshData& mesh) {
  Simplices result;
  const int dimension = result.dimension = mesh.traits.dimension;
  result.points = mesh.nodes;
  result.homes.resize(mesh.nodes.size());
  std::map<CornerSet, int> tags;
  std::vector<bool> is_on_boundary(mesh.nodes.size(), false);
  for (const Element& face : mesh.faces) {
    tags[corner_set(face)] = face.tag;
    for (int c = 0; c < dimension; ++c) is_on_boundary[face.nodes[c]] = true;
  }
  const ReferenceElement& element = ReferenceElement::get(result.shape(), 1);
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    const Element& cell = mesh.cells[c];
    result.corners.insert(result.corners.end(), cell.nodes.begin(), cell.nodes.begin() + dimension + 1);
    result.ancestors.push_back({c, cell.tag});
    for (int f = 0; f <= dimension; ++f) {
      const std::vector<int>& corners = element.faces()[f].nodes;
      if (!std::all_of(corners.begin(), corners.end(), [&](int k) { return is_on_boundary[cell.nodes[k]]; })) continue;
      if (const auto found = tags.find(corner_set(cell, corners)); found != tags.end())
        result.faces.push_back({c, f, found->second});
    }
  }
  return result;
}

Simplices scatter(const Communicator& comm, const Simplices& whole) {
  const int ranks = comm.size();
  std::vector<std::vector<int>> corners(ranks);
  std::vector<std::vector<Point>> points(ranks);
  std::vector<std::vector<NamedNode>> names(ranks);
  std::vector<std::vector<Simplices::Ancestor>> ancestors(ranks);
  std::vector<std::vector<BoundaryFace>> faces(ranks);
  comm.on_root([&] {
    struct Place {
      int rank = -1;
      int index = 0;
    };
    std::vector<Place> of_node(whole.points.size());
    std::vector<Place> of_cell(whole.n_cells());
    const std::vector<std::vector<int>> cells = share_out(whole, ranks);
    for (int rank = 0; rank < ranks; ++rank) {
      for (const int cell : cells[rank]) {
        of_cell[cell] = {rank, static_cast<int>(ancestors[rank].size())};
        ancestors[rank].push_back({whole.index_of(cell), whole.tag_of(cell)});
        for (int c = 0; c <= whole.dimension; ++c) {
          const int node = whole.corners_of(cell)[c];
          if (of_node[node].rank != rank) {
            of_node[node] = {rank, static_cast<int>(points[rank].size())};
            points[rank].push_back(whole.points[node]);
            if (ranks > 1) names[rank].push_back({{node, 0}, of_node[node].index});
          }
          corners[rank].push_back(of_node[node].index);
        }
      }
    }
    for (const auto& [cell, face, tag] : whole.faces)
      faces[of_cell[cell].rank].push_back({of_cell[cell].index, face, tag});
  });
  Simplices part;
  part.dimension = whole.dimension;
  part.points = from_root(comm, std::move(points));
  part.corners = from_root(comm, std::move(corners));
  part.faces = from_root(comm, std::move(faces));
  part.ancestors = from_root(comm, std::move(ancestors));
  part.homes.resize(part.points.size());
  find_homes(comm, from_root(comm, std::move(names)), part.homes);
  return part;
}

}  // namespace specfrac
