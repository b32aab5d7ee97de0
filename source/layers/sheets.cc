// Joins parallel edges into sheets, and then divides each cell into a grid by the cuts of its sheets.

#include "layers/sheets.h"

#include <algorithm>

#include "base/disjoint_sets.h"
#include "base/hash.h"
#include "geometry/geometry.h"
#include "geometry/periodic_links.h"
#include "layers/subdivision.h"

namespace specfrac {
namespace {

using Edge = std::pair<int, int>;  ///< from one node to another
using Index = std::array<int, 3>;

/// In unit coordinates. Closer cuts are one.
constexpr double least_gap = 1e-9;

Edge edge_of(const Element& element, int axis, int corner = 0) {
  return {element.corner(corner), element.corner(corner | 1 << axis)};
}

/// Each edge counts twice, once for each direction, so a sheet has a twin with the mirror images of its cuts.
class Sheets {
 public:
  Sheets(const MeshData& mesh, const std::vector<PeriodicLink>& links)
      : sets_(static_cast<int>(mesh.cells.size()) * mesh.traits.dimension << mesh.traits.dimension) {
    for (const Element& cell : mesh.cells)
      for (int axis = 0; axis < mesh.traits.dimension; ++axis)
        for (int corner = 0; corner < corners_of(cell.shape); ++corner)
          if ((corner >> axis & 1) == 0) join(edge_of(cell, axis), edge_of(cell, axis, corner));
    if (!links.empty() && mesh.traits.dimension > 1) join_periodic_edges(mesh, links);
  }

  void add_cut(const Edge& edge, double place) {
    cuts_[sheet_of(edge)].push_back(place);
    cuts_[sheet_of({edge.second, edge.first})].push_back(1 - place);
  }

  void finish(std::size_t most) {
    for (auto& [sheet, places] : cuts_) {
      std::sort(places.begin(), places.end());
      std::vector<double> distinct;
      for (std::size_t k = 0; k < places.size(); ++k)
        if (k == 0 || places[k] - places[k - 1] > least_gap) distinct.push_back(places[k]);
      places = distinct.size() <= most ? distinct : std::vector<double>();
    }
  }

  /// With 0 and 1.
  std::vector<double> stations_along(const Edge& edge) {
    std::vector<double> stations = cuts_[sheet_of(edge)];
    stations.insert(stations.begin(), 0);
    stations.push_back(1);
    return stations;
  }

 private:
  int number_of(const Edge& edge) {
    return numbers_.try_emplace(edge, static_cast<int>(numbers_.size())).first->second;
  }
  int sheet_of(const Edge& edge) { return sets_.find(number_of(edge)); }
  void join(const Edge& a, const Edge& b) {
    sets_.unite(number_of(a), number_of(b));
    sets_.unite(number_of({a.second, a.first}), number_of({b.second, b.first}));
  }

  void join_periodic_edges(const MeshData& mesh, const std::vector<PeriodicLink>& links) {
    std::vector<Point> places(mesh.nodes.size());
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
      for (int k = 0; k < corners_of(mesh.cells[c].shape); ++k)
        places[mesh.cells[c].corner(k)] = point_in(mesh, c, unit_corners(mesh.cells[c].shape)[k]);
    const PointMatcher matcher(places);
    for (const PeriodicLink& link : links) {
      for (const Element& face : mesh.faces) {
        for (int axis = 0; axis < dimension_of(face.shape); ++axis) {
          const Edge edge = edge_of(face, axis);
          const Edge image{matcher.image_of(places[edge.first], link), matcher.image_of(places[edge.second], link)};
          if (numbers_.count(image) > 0) join(edge, image);
        }
      }
    }
  }

  std::map<Edge, int> numbers_;
  DisjointSets sets_;
  std::map<int, std::vector<double>> cuts_;
};

class GridCutter {
 public:
  GridCutter(std::vector<Point>& nodes, Sheets& sheets) : nodes_(nodes), sheets_(sheets) {}

  void split(const Element& whole, const Chart& chart, std::vector<Element>& parts, std::vector<Chart>& charts) {
    std::array<std::vector<double>, 3> stations{{{0, 1}, {0, 1}, {0, 1}}};
    Index counts{};
    for (int d = 0; d < 3; ++d) {
      if (d < dimension_of(whole.shape)) stations[d] = sheets_.stations_along(edge_of(whole, d));
      counts[d] = static_cast<int>(stations[d].size()) - 1;
    }
    for (int k = 0; k < counts[0] * counts[1] * counts[2]; ++k) {
      Element& part = parts.emplace_back(whole);
      Chart& own = charts.emplace_back(chart);
      own.key = mix(chart.key, 1024 + k);
      for (int c = 0; c < corners_of(whole.shape); ++c) {
        const Index i{k % counts[0] + (c & 1), k / counts[0] % counts[1] + (c >> 1 & 1),
                      k / counts[0] / counts[1] + (c >> 2)};
        part.corner(c) = node_at(whole, i, counts);
        own.corners[c] = blend(whole.shape, chart.corners, {stations[0][i[0]], stations[1][i[1]], stations[2][i[2]]});
      }
    }
  }

 private:
  /// deal.II takes a sliver for an inverted cell. So the nodes that it sees are evenly spaced, and only charts are
  /// true. Their weights in the corners are quotients of whole numbers, and so name them alike in all elements.
  int node_at(const Element& element, const Index& i, const Index& counts) {
    std::map<int, double> weights;
    for (int c = 0; c < corners_of(element.shape); ++c) {
      double product = 1;
      for (int d = 0; d < 3; ++d) product *= (c >> d & 1) == 1 ? i[d] : counts[d] - i[d];
      if (product > 0) weights[element.corner(c)] = product / (counts[0] * counts[1] * counts[2]);
    }
    if (weights.size() == 1) return weights.begin()->first;
    Point place{};
    for (const auto& [node, weight] : weights) place = place + weight * nodes_[node];
    const auto [entry, is_new] = born_.try_emplace(std::move(weights), static_cast<int>(nodes_.size()));
    if (is_new) nodes_.push_back(place);
    return entry->second;
  }

  std::vector<Point>& nodes_;
  Sheets& sheets_;
  std::map<std::map<int, double>, int> born_;
};

}  // namespace

void cut_sheets(MeshData& mesh, const std::vector<SheetCut>& cuts, const std::vector<PeriodicLink>& links,
                std::size_t most) {
  if (cuts.empty()) return;
  Sheets sheets(mesh, links);
  for (const SheetCut& cut : cuts) sheets.add_cut(edge_of(mesh.cells[cut.cell], cut.axis), cut.place);
  sheets.finish(most);
  split_each_element(mesh, GridCutter(mesh.nodes, sheets));
}

}  // namespace specfrac
