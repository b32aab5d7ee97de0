// Cuts a whole mesh into parts on the first rank, and sends each rank its own.

#include "mesh/simplex_parts.h"

#include <boost/container_hash/hash.hpp>
#include <unordered_map>
#include <utility>

#include "base/threads.h"
#include "elements/reference_element.h"
#include "geometry/bisection.h"
#include "geometry/bucket_sort.h"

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

/// The nodes along that curve.
std::vector<int> nodes_along_curve(const std::vector<Point>& points) {
  Box box;
  for (const Point& point : points) box.add(point);
  std::vector<std::pair<std::uint64_t, int>> positions(points.size());
  for (int node = 0; node < static_cast<int>(points.size()); ++node)
    positions[node] = {curve_position(points[node], box), node};
  std::sort(positions.begin(), positions.end());
  std::vector<int> nodes(points.size());
  std::transform(positions.begin(), positions.end(), nodes.begin(), [](const auto& own) { return own.second; });
  return nodes;
}

std::vector<int> owners_of_cells(const Simplices& whole, int ranks) {
  std::vector<Point> centres(whole.n_cells());
  for (int cell = 0; cell < whole.n_cells(); ++cell)
    for (int c = 0; c <= whole.dimension; ++c)
      centres[cell] = centres[cell] + (1.0 / (whole.dimension + 1)) * whole.points[whole.corners_of(cell)[c]];
  return partition_by_bisection(centres, ranks);
}

/// A cell with all that its rank needs of it, so that nothing has to be fetched from afar once it is sorted.
struct SortedCell {
  GlobalIndex index;
  int cell;
  int tag;
  std::array<int, 4> places;  ///< of its corners on the curve
};

/// Calls visit(cell) for each, in the order of their first corners on the curve.
template <typename Visit>
void for_each_along_curve(const Simplices& whole, const std::vector<int>& nodes, const Visit& visit) {
  std::vector<int> places(nodes.size());
  for (int place = 0; place < static_cast<int>(nodes.size()); ++place) places[nodes[place]] = place;
  const auto for_each_cell = [&](const auto& add) {
    for (int cell = 0, count = whole.n_cells(); cell < count; ++cell) {
      const auto place = [&](int c) { return places[whole.corners_of(cell)[c]]; };
      const SortedCell own{
          whole.index_of(cell), cell, whole.tag_of(cell), {place(0), place(1), place(2), place(whole.dimension)}};
      add(std::min(std::min(own.places[0], own.places[1]), std::min(own.places[2], own.places[3])), own);
    }
  };
  gather_in_buckets<SortedCell>(
      nodes.size(), for_each_cell,
      [&](int /*place*/, const SortedCell* first, const SortedCell* end) { std::for_each(first, end, visit); });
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
  std::unordered_map<CornerSet, int, boost::hash<CornerSet>> tags(mesh.faces.size());
  std::vector<char> is_on_boundary(mesh.nodes.size(), 0);
  for (const Element& face : mesh.faces) {
    tags[corner_set(face)] = face.tag;
    for (int c = 0; c < dimension; ++c) is_on_boundary[face.nodes[c]] = 1;
  }
  const ReferenceElement& element = ReferenceElement::get(result.shape(), 1);
  result.corners = zeros<int>((dimension + 1) * mesh.cells.size());
  result.ancestors = zeros<Simplices::Ancestor>(mesh.cells.size());
  int* corner = result.corners.data();
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    const Element& cell = mesh.cells[c];
    int on_boundary = 0;
    for (int k = 0; k <= dimension; ++k) {
      *corner++ = cell.nodes[k];
      on_boundary += is_on_boundary[cell.nodes[k]];
    }
    result.ancestors[c] = {c, cell.tag};
    for (int f = 0; f <= dimension && on_boundary >= dimension; ++f) {
      const std::vector<int>& corners = element.faces()[f].nodes;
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
    const std::vector<int> nodes = nodes_along_curve(whole.points);
    const std::vector<int> owners = ranks > 1 ? owners_of_cells(whole, ranks) : std::vector<int>();
    std::vector<bool> has_faces(whole.n_cells(), false);
    for (const BoundaryFace& face : whole.faces) has_faces[face.cell] = true;
    std::unordered_map<int, int> indices;  // of those cells on their ranks
    for (int rank = 0; rank < ranks; ++rank) {
      corners[rank].reserve(whole.corners.size() / ranks + 4);
      ancestors[rank].reserve(whole.n_cells() / ranks + 1);
    }
    for_each_along_curve(whole, nodes, [&](const SortedCell& own) {
      const int rank = ranks > 1 ? owners[own.cell] : 0;
      if (has_faces[own.cell]) indices[own.cell] = static_cast<int>(ancestors[rank].size());
      Simplices::Ancestor& ancestor = ancestors[rank].emplace_back();
      ancestor.index = own.index;
      ancestor.tag = own.tag;
      for (int c = 0; c <= whole.dimension; ++c) corners[rank].push_back(own.places[c]);
    });
    std::vector<Home> homes(nodes.size(), {-1, 0});  // on the last rank that has used each place
    for (int rank = 0; rank < ranks; ++rank) {
      std::vector<int> used;
      for (int& corner : corners[rank]) {
        Home& home = homes[corner];
        if (home.rank != rank) {
          home = {rank, static_cast<int>(used.size())};
          used.push_back(nodes[corner]);
          if (ranks > 1) names[rank].push_back({{nodes[corner], 0}, home.index});
        }
        corner = home.index;
      }
      points[rank].resize(used.size());  // in a loop of their own, the far fetches overlap
      std::transform(used.begin(), used.end(), points[rank].begin(), [&](int node) { return whole.points[node]; });
    }
    for (const auto& [cell, face, tag] : whole.faces)
      faces[ranks > 1 ? owners[cell] : 0].push_back({indices.at(cell), face, tag});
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
