// Cuts each quadrilateral along the diagonal from its lowest corner, and makes each solid a cone over its triangles.

#include "mesh_repair/solid_splitting.h"

#include <algorithm>
#include <set>

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using Triangle = std::array<int, 3>;
using Edge = std::pair<int, int>;

/// The nodes round a face, each once.
std::vector<int> ring_of(const Element& element, const std::vector<int>& corners) {
  std::vector<int> ring;
  for (std::size_t k = 0; k < corners.size(); ++k)
    if (element.nodes[corners[k]] != element.nodes[corners[(k + 1) % corners.size()]])
      ring.push_back(element.nodes[corners[k]]);
  return ring;
}

class SolidSplitter {
 public:
  explicit SolidSplitter(MeshData& mesh) : mesh_(mesh) {
    std::vector<bool> is_of_cube(mesh.nodes.size(), false);
    for (const Element& cell : mesh.cells)
      for (int c = 0; cell.shape == Shape::hexahedron && c < 8; ++c) is_of_cube[cell.nodes[c]] = true;
    for (const Element& cell : mesh.cells)
      for (int a = 0; cell.shape == Shape::tetrahedron && a < 4; ++a)
        for (int b = 0; b < a; ++b)
          if (is_of_cube[cell.nodes[a]] && is_of_cube[cell.nodes[b]])
            given_edges_.insert(std::minmax(cell.nodes[a], cell.nodes[b]));
  }

  /// Tetrahedra that lie against a quadrilateral have chosen its diagonal already.
  std::vector<Triangle> triangles_of(const std::vector<int>& ring) const {
    if (ring.size() < 3) return {};
    if (ring.size() == 3) return {{ring[0], ring[1], ring[2]}};
    auto first =
        std::min_element(ring.begin(), ring.end(), [&](int a, int b) { return is_lower(a, b); }) - ring.begin();
    const auto node = [&](int step) { return ring[(first + step) % 4]; };
    if (given_edges_.count(std::minmax(node(1), node(3))) > 0) ++first;
    return {{node(0), node(1), node(2)}, {node(0), node(2), node(3)}};
  }

  /// Returns whether it took a new node, which happens if no corner sees all the other faces.
  bool split(const Element& cell, std::vector<Element>& tetrahedra) {
    std::vector<std::vector<Triangle>> faces;
    for (const std::vector<int>& corners : faces_of(cell.shape)) faces.push_back(triangles_of(ring_of(cell, corners)));
    std::vector<int> corners(cell.nodes.begin(), cell.nodes.end());
    std::sort(corners.begin(), corners.end(), [&](int a, int b) { return is_lower(a, b); });
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    for (const int apex : corners)
      if (add_cone(apex, faces, cell.tag, tetrahedra)) return false;
    const Point centre = centre_of(mesh_, cell);
    mesh_.nodes.push_back(centre);
    if (!add_cone(static_cast<int>(mesh_.nodes.size()) - 1, faces, cell.tag, tetrahedra))
      throw InputError(cat("the cell at ", describe(centre), " is degenerate: it is flat or twisted. Mesh it anew"));
    return true;
  }

 private:
  bool is_lower(int a, int b) const {
    return std::pair{height_of(mesh_.nodes[a]), a} < std::pair{height_of(mesh_.nodes[b]), b};
  }

  bool add_cone(int apex, const std::vector<std::vector<Triangle>>& faces, int tag,
                std::vector<Element>& tetrahedra) const {
    std::vector<Element> cone;
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
    for (const std::vector<Triangle>& face : faces) {
      const auto has_apex = [&](const Triangle& triangle) {
        return std::count(triangle.begin(), triangle.end(), apex);
      };
      if (std::all_of(face.begin(), face.end(), has_apex)) continue;
      if (std::any_of(face.begin(), face.end(), has_apex)) return false;
      for (Triangle triangle : face) {
        const auto volume = [&] {
          const auto edge = [&](int c) { return mesh_.nodes[triangle[c]] - mesh_.nodes[apex]; };
          return dot(cross(edge(0), edge(1)), edge(2));
        };
        least = std::min(least, volume());
        greatest = std::max(greatest, volume());
        std::sort(triangle.begin(), triangle.end(), [&](int a, int b) { return is_lower(a, b); });
        if (volume() < 0) std::swap(triangle[0], triangle[1]);
        cone.push_back({Shape::tetrahedron, tag, {apex, triangle[0], triangle[1], triangle[2], -1, -1, -1, -1}});
      }
    }
    constexpr double thinnest = 1e-4;  // beside the largest part
    if (cone.empty() || !(least > thinnest * greatest || greatest < thinnest * least)) return false;
    tetrahedra.insert(tetrahedra.end(), cone.begin(), cone.end());
    return true;
  }

  MeshData& mesh_;
  std::set<Edge> given_edges_;
};

}  // namespace

bool repeats_a_corner(const Element& element) {
  for (int c = 1; c < corners_of(element.shape); ++c)
    if (std::count(element.nodes.begin(), element.nodes.begin() + c, element.nodes[c]) > 0) return true;
  return false;
}

SolidSplit split_into_tetrahedra(MeshData& mesh, std::vector<Element>& faces) {
  SolidSplitter splitter(mesh);
  SolidSplit split;
  std::vector<Element> parts;
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    const Element& cell = mesh.cells[c];
    if (cell.shape == Shape::tetrahedron)
      parts.push_back(cell);
    else if (splitter.split(cell, parts))
      split.centred_cells.push_back(cell);
    split.parents.resize(parts.size(), c);
  }
  mesh.cells = std::move(parts);
  mesh.traits.has_simplices = true;
  mesh.traits.has_cubes = false;

  std::vector<Element> triangles;
  for (const Element& face : faces)
    for (const auto& [a, b, c] :
         splitter.triangles_of({face.nodes.begin(), face.nodes.begin() + corners_of(face.shape)}))
      triangles.push_back({Shape::triangle, face.tag, {a, b, c, -1, -1, -1, -1, -1}});
  faces = std::move(triangles);
  return split;
}

}  // namespace specfrac
