// Splits triangles into four as deal.II does, and tetrahedra into eight.

#include "mesh/simplices.h"

#include <utility>

#include "elements/reference_element.h"
#include "geometry/edge_table.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// A cell's corners, and behind them the midpoints of its edges.
using Family = std::array<int, 10>;

constexpr std::array<int, 12> triangle_children{0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5};

/// Four corners, and an octahedron that is cut along its shortest diagonal, which keeps the shapes from degrading.
void split_tetrahedron(const Family& family, const std::vector<Point>& points, int* children) {
  constexpr int place[4][4] = {{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}};
  constexpr int turns[3][4] = {{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}};  // they keep the orientation
  for (const auto& row : place)
    for (const int k : row) *children++ = family[k];
  const auto between = [&](int turn, int a, int b) { return family[place[turns[turn][a]][turns[turn][b]]]; };
  int best = 0;
  double shortest = HUGE_VAL;
  for (int turn = 0; turn < 3; ++turn) {
    const double length = norm(points[between(turn, 0, 1)] - points[between(turn, 2, 3)]);
    if (length >= shortest * (1 - 1e-9)) continue;
    shortest = length;
    best = turn;
  }
  const std::array ring{between(best, 0, 2), between(best, 0, 3), between(best, 1, 3), between(best, 1, 2)};
  for (int r = 0; r < 4; ++r)
    for (const int node : {between(best, 0, 1), between(best, 2, 3), ring[r], ring[(r + 1) % 4]}) *children++ = node;
}

/// The faces of the children whose corners all lie on a face of their parent.
void add_child_faces(const BoundaryFace& face, const Family& family, const Simplices& children,
                     const ReferenceElement& element, std::vector<BoundaryFace>& faces) {
  const int dimension = children.dimension;
  const std::vector<int>& own = element.faces()[face.face].nodes;
  const auto is_own = [&](int corner) { return std::count(own.begin(), own.end(), corner) > 0; };
  Family on_face{};
  auto end = std::transform(own.begin(), own.end(), on_face.begin(), [&](int corner) { return family[corner]; });
  for (int e = 0; e < edges_of_simplex(dimension); ++e)
    if (is_own(simplex_edges[e][0]) && is_own(simplex_edges[e][1])) *end++ = family[dimension + 1 + e];
  for (int child = face.cell << dimension; child < (face.cell + 1) << dimension; ++child) {
    const auto lies_on_face = [&](int c) {
      return std::find(on_face.begin(), end, children.corners_of(child)[c]) != end;
    };
    for (int f = 0; f <= dimension; ++f)
      if (const std::vector<int>& corners = element.faces()[f].nodes;
          std::all_of(corners.begin(), corners.end(), lies_on_face))
        faces.push_back({child, f, face.tag});
  }
}

}  // namespace

std::vector<int> add_midpoints(const Communicator& comm, const Simplices& mesh, std::vector<Point>& points,
                               std::vector<Home>& homes) {
  const int n_edges = edges_of_simplex(mesh.dimension);
  const int first = static_cast<int>(points.size());
  EdgeTable edges(first, points.size() + mesh.n_cells() + mesh.faces.size());  // Euler's formula
  std::vector<int> midpoints;
  midpoints.reserve(std::size_t{1} * n_edges * mesh.n_cells());
  for (int cell = 0, n_cells = mesh.n_cells(); cell < n_cells; ++cell) {
    const int* corners = mesh.corners_of(cell);
    for (int e = 0; e < n_edges; ++e)
      midpoints.push_back(first + edges.number(corners[simplex_edges[e][0]], corners[simplex_edges[e][1]]));
  }
  points.resize(first + edges.size());
  homes.resize(points.size());
  std::vector<NamedNode> may_be_shared;
  edges.for_each([&](int edge, int a, int b) {
    points[first + edge] = 0.5 * (points[a] + points[b]);
    if (!homes[a].is_shared() || !homes[b].is_shared()) return;
    may_be_shared.push_back(
        {{std::min(homes[a].name(), homes[b].name()), std::max(homes[a].name(), homes[b].name())}, first + edge});
  });
  find_homes(comm, may_be_shared, homes);
  return midpoints;
}

void refine(const Communicator& comm, Simplices& mesh) {
  const int dimension = mesh.dimension;
  const int n_cells = mesh.n_cells();
  if (comm.any(n_cells > INT32_MAX >> dimension))
    throw ComputationError("a rank would have over 2^31 cells; use more ranks");
  const std::vector<int> midpoints = add_midpoints(comm, mesh, mesh.points, mesh.homes);
  const std::vector<int> parents = std::exchange(mesh.corners, std::vector<int>(mesh.corners.size() << dimension));
  const auto family_of = [&](std::size_t cell) {
    Family family{};
    const int n_edges = edges_of_simplex(dimension);
    std::copy_n(&midpoints[cell * n_edges], n_edges,
                std::copy_n(&parents[cell * (dimension + 1)], dimension + 1, family.begin()));
    return family;
  };
  for (int cell = 0; cell < n_cells; ++cell) {
    const Family family = family_of(cell);
    int* children = &mesh.corners[std::size_t{1} * (dimension + 1) * cell << dimension];
    if (dimension == 3)
      split_tetrahedron(family, mesh.points, children);
    else
      for (const int k : triangle_children) *children++ = family[k];
  }
  const ReferenceElement& element = ReferenceElement::get(mesh.shape(), 1);
  for (const BoundaryFace& face : std::exchange(mesh.faces, {}))
    add_child_faces(face, family_of(face.cell), mesh, element, mesh.faces);
  ++mesh.generations;
}

}  // namespace specfrac
