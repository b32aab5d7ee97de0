// Cuts the marked corner, edge or face off each cell, again and again: for the corners, the edges and then the faces.

#include "layers/layers.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/hash.h"
#include "geometry/geometry.h"
#include "layers/corner_pattern.h"
#include "layers/padding.h"
#include "layers/subdivision.h"

namespace specfrac {
namespace {

/// Where the cells are thin already, as near a corner, a cut leaves up to this much of them.
constexpr double mildest_cut = 0.75;
/// deal.II takes a tiny cell for an inverted one. So the nodes that it sees are cut by this, and only charts are true.
constexpr double nominal_cut = 0.9;

class Cutter {
 public:
  Cutter(MeshData mesh, const SingularSet& singular, Grading grading)
      : mesh_(std::move(mesh)),
        grading_(grading),
        targets_(singular.targets),
        targets_of_node_(singular.targets_of_node),
        scales_(mesh_.nodes.size(), {1, 1, 1}) {}

  /// One layer towards the chosen targets, which have this dimension and `layer` layers so far.
  void cut(const std::vector<char>& is_chosen, int dimension, int layer) {
    dimension_ = dimension;
    layer_ = layer;
    is_marked_.assign(mesh_.nodes.size(), 0);
    for (std::size_t node = 0; node < is_marked_.size(); ++node)
      for (const int target : targets_of_node_[node])
        if (is_chosen[target] != 0) is_marked_[node] = 1;
    spare_awkward_cells();
    born_.clear();
    mesh_.has_layers = true;
    for (std::size_t c = 0, count = mesh_.cells.size(); c < count; ++c) cut_element(mesh_.cells, c, true);
    for (std::size_t f = 0, count = mesh_.faces.size(); f < count; ++f) cut_element(mesh_.faces, f, false);
    for (int node = 0; node < static_cast<int>(is_marked_.size()); ++node)
      if (is_marked_[node] != 0) scales_[node] = scales_after_cut(node);
  }

  /// Notes in the charts along which axes each cell leaves a target of this dimension.
  void name_touched_targets(int dimension) {
    for (std::size_t c = 0; c < mesh_.cells.size(); ++c) {
      const Element& cell = mesh_.cells[c];
      for (int corner = 0; corner < corners_of(cell.shape); ++corner) {
        for (const int target : targets_of_node_[cell.nodes[corner]]) {
          if (targets_[target].dimension != dimension) continue;
          const auto is_on = [&](int node) {
            return std::binary_search(targets_of_node_[node].begin(), targets_of_node_[node].end(), target);
          };
          if (const auto pattern = CornerPattern::of(marked_corners(cell, is_on), mesh_.traits.dimension))
            set_targets(mesh_.charts[c], pattern->across, target);
        }
      }
    }
  }

  MeshData finish() {
    mesh_.has_chart_keys = true;
    return std::move(mesh_);
  }

 private:
  static void set_targets(Chart& chart, int axes, int target) {
    for (int d = 0; d < 3; ++d)
      if ((axes >> d & 1) == 1) chart.targets[d] = target;
  }

  unsigned int marks_of(const Element& element) const {
    return marked_corners(element, [&](int node) { return is_marked_[node] != 0; });
  }

  /// Takes marks away until every cell has a pattern. The cells there stay thick.
  void spare_awkward_cells() {
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const Element& cell : mesh_.cells) {
        const unsigned int marked = marks_of(cell);
        if (marked == 0 || CornerPattern::of(marked, mesh_.traits.dimension)) continue;
        is_marked_[cell.corner(__builtin_ctz(marked))] = 0;
        has_changed = true;
      }
    }
  }

  /// The share of its edges that stays with a marked node, and the thickness of its cells after that.
  std::pair<double, double> cut_at(int node) const {
    double thickness = scales_[node][dimension_];
    double share = 1;
    for (int layer = 0; layer <= layer_; ++layer) {
      share = std::clamp(grading_.thickness_after(layer + 1) / thickness, grading_.ratio(layer), mildest_cut);
      thickness *= share;
    }
    return {share, thickness};
  }

  std::array<double, 3> scales_after_cut(int node) const {
    std::array<double, 3> scales = scales_[node];
    std::fill(scales.begin() + dimension_ + 1, scales.end(), cut_at(node).second);
    return scales;
  }

  /// The point at this share of the way from one corner to another, along each axis on which they differ.
  static Point unit_between(int from, int to, double share) {
    Point unit{};
    for (int d = 0; d < 3; ++d) unit[d] = (from >> d & 1) + share * ((to >> d & 1) - (from >> d & 1));
    return unit;
  }

  int node_between(const Element& element, int marked, int other) {
    const auto [entry, is_new] =
        born_.try_emplace({element.corner(marked), element.corner(other)}, static_cast<int>(mesh_.nodes.size()));
    if (!is_new) return entry->second;
    Corners corners{};
    std::vector<int> targets = targets_of_node_[element.corner(marked)];
    for (int c = 0; c < corners_of(element.shape); ++c) {
      corners[c] = mesh_.nodes[element.corner(c)];
      if (((c ^ marked) & ~(other ^ marked)) != 0) continue;
      const std::vector<int>& own = targets_of_node_[element.corner(c)];
      const auto is_left = [&](int target) { return !std::binary_search(own.begin(), own.end(), target); };
      targets.erase(std::remove_if(targets.begin(), targets.end(), is_left), targets.end());
    }
    mesh_.nodes.push_back(blend(element.shape, corners, unit_between(marked, other, nominal_cut)));
    targets_of_node_.push_back(std::move(targets));
    scales_.push_back(scales_after_cut(element.corner(marked)));
    return entry->second;
  }

  /// The element shrinks towards the corners of its pattern, and one new element fills the gap along each axis.
  void cut_element(std::vector<Element>& elements, std::size_t index, bool is_cell) {
    const Element whole = elements[index];
    const auto pattern = CornerPattern::of(marks_of(whole), dimension_of(whole.shape));
    if (!pattern) return;
    const Chart whole_chart = is_cell ? mesh_.charts[index] : Chart{};
    Element core = whole;
    Chart core_chart = whole_chart;
    for (int c = 0; c < corners_of(whole.shape); ++c) {
      const int foot = pattern->foot_of(c);
      if (foot == c) continue;
      const auto [marked, other] = pattern->is_mitre ? std::pair{c, foot} : std::pair{foot, c};
      core.corner(c) = node_between(whole, marked, other);
      core_chart.corners[c] =
          blend(whole.shape, whole_chart.corners, unit_between(marked, other, cut_at(whole.corner(marked)).first));
    }
    const auto finish_chart = [&](Chart chart, int part, bool is_outer) {
      chart.key = mix(whole_chart.key, 64 * dimension_ + 8 * pattern->across + part + 8);
      if (is_outer) set_targets(chart, pattern->across, -1);
      return chart;
    };
    elements[index] = core;
    if (is_cell) mesh_.charts[index] = finish_chart(core_chart, 3, pattern->is_mitre);
    for (int d = 0; d < 3; ++d) {
      if ((pattern->across >> d & 1) == 0) continue;
      Element& filler = elements.emplace_back(whole);
      Chart chart = whole_chart;
      for (int c = 0; c < corners_of(whole.shape); ++c) {
        if (((c ^ pattern->place) >> d & 1) == 1) continue;
        filler.corner(c) = core.corner(c ^ 1 << d);
        chart.corners[c] = core_chart.corners[c ^ 1 << d];
      }
      if (is_cell) mesh_.charts.push_back(finish_chart(chart, d, !pattern->is_mitre));
    }
  }

  MeshData mesh_;
  Grading grading_;
  const std::vector<LayerTarget>& targets_;
  std::vector<std::vector<int>> targets_of_node_;
  /// For each dimension, how thin the cuts for the lower dimensions have left the cells at a node.
  std::vector<std::array<double, 3>> scales_;
  std::vector<char> is_marked_;
  std::map<std::pair<int, int>, int> born_;  ///< by the marked and the other end of an edge or diagonal
  int dimension_ = 0;
  int layer_ = 0;
};

}  // namespace

/// At one degree for all, the outer layers must shrink more slowly than the inner. Solids get fewer digits, and pay
/// more for a layer.
double Grading::ratio(int layer) const {
  return std::max(0.15, (dimension == 3 ? 0.25 : 0.35) * std::pow(0.8, layer - softness));
}

double Grading::thickness_after(int layers) const {
  double thickness = 1;
  for (int layer = 0; layer < layers; ++layer) thickness *= ratio(layer);
  return thickness;
}

Layering::Layering(MeshData mesh, int refinements, const SingularHints& hints) : mesh_(std::move(mesh)) {
  const MeshTraits& traits = mesh_.traits;
  if (hints.is_steep && traits.has_simplices && !traits.has_cubes && traits.dimension == traits.space_dimension)
    if (std::optional<MeshData> with_sheets = padded(mesh_, hints.is_steep)) mesh_ = std::move(*with_sheets);
  if (mesh_.traits.has_simplices && mesh_.traits.dimension == 3) part_singular_edges(mesh_, hints);
  for (int split = mesh_.traits.has_simplices ? -1 : 0; split < refinements; ++split) split_into_cubes(mesh_);
  const std::vector<Pole> poles = hints.fit_to_data ? hints.fit_to_data(mesh_) : std::vector<Pole>();
  singular_ = find_singular_set(mesh_, hints, poles);
  for (int split = 0; split < 2 && has_crowded_cell(); ++split) {  // the second may be needed for jumps of the data
    split_into_cubes(mesh_);
    singular_ = find_singular_set(mesh_, hints, poles);
  }
  choose_turns();
  least_edge_ = least_relative_edge();
}

/// A cell is crowded unless its singular corners fill edges and faces that meet in one of them, and leave it room.
bool Layering::has_crowded_cell() const {
  return std::any_of(mesh_.cells.begin(), mesh_.cells.end(), [&](const Element& cell) {
    const unsigned int marked =
        marked_corners(cell, [&](int node) { return !singular_.targets_of_node[node].empty(); });
    const int corners = corners_of(cell.shape);
    const auto has = [&](int c) { return (marked >> c & 1U) == 1; };
    for (int hub = 0; hub < corners && marked != 0; ++hub) {
      bool is_star = !has(hub ^ (corners - 1));
      for (int c = 0; c < corners; ++c)
        for (int axis = 1; axis < corners; axis *= 2) is_star = is_star && (!has(c) || has(c ^ ((c ^ hub) & axis)));
      if (is_star) return false;
    }
    return marked != 0;
  });
}

void Layering::choose_turns() {
  std::vector<std::set<int>> rivals(targets().size());
  for (const Element& cell : mesh_.cells) {
    std::set<int> touched;
    for (int c = 0; c < corners_of(cell.shape); ++c)
      touched.insert(singular_.targets_of_node[cell.nodes[c]].begin(), singular_.targets_of_node[cell.nodes[c]].end());
    for (const int target : touched) rivals[target].insert(touched.begin(), touched.find(target));
  }
  turns_.assign(targets().size(), 0);
  for (std::size_t target = 0; target < turns_.size(); ++target) {
    const auto clashes = [&](int rival) {
      return targets()[rival].dimension == targets()[target].dimension && turns_[rival] == turns_[target];
    };
    while (std::any_of(rivals[target].begin(), rivals[target].end(), clashes)) ++turns_[target];
  }
}

double Layering::least_relative_edge() const {
  double least = 1;
  for (int index = 0; index < static_cast<int>(mesh_.cells.size()); ++index) {
    const Element& cell = mesh_.cells[index];
    const Corners units = unit_corners(cell.shape);
    for (int c = 0; c < corners_of(cell.shape); ++c) {
      if (singular_.targets_of_node[cell.corner(c)].empty()) continue;
      const Point corner = point_in(mesh_, index, units[c]);
      for (int axis = 1; axis < corners_of(cell.shape); axis *= 2)
        least = std::min(least, norm(point_in(mesh_, index, units[c ^ axis]) - corner) / norm(corner));
    }
  }
  return least;
}

/// The thinnest cell must span some thousands of the steps that its coordinates can take.
int Layering::most_layers(int softness) const {
  const Grading grading{mesh_.traits.dimension, softness};
  const auto thinnest = [&](int layers) {
    return least_edge_ * grading.thickness_after(layers) * std::pow(mildest_cut, layers * (grading.dimension - 1));
  };
  int most = 0;
  while (thinnest(most + 1) > 1e-12) ++most;
  return most;
}

std::vector<int> Layering::counts_for(int layers) const {
  std::vector<int> counts;
  for (const LayerTarget& target : targets())
    counts.push_back(static_cast<int>(std::lround(target.share * std::min(layers, most_layers()))));
  return counts;
}

MeshData Layering::cut(const std::vector<int>& counts, int softness) const {
  Cutter cutter(mesh_, singular_, {mesh_.traits.dimension, softness});
  const int most = most_layers(softness);
  const int last_turn = turns_.empty() ? -1 : *std::max_element(turns_.begin(), turns_.end());
  for (int dimension = 0; dimension < mesh_.traits.dimension; ++dimension) {
    for (int layer = 0; layer < most; ++layer) {
      for (int turn = 0; turn <= last_turn; ++turn) {
        std::vector<char> is_chosen(counts.size());
        for (std::size_t t = 0; t < counts.size(); ++t)
          is_chosen[t] =
              static_cast<char>(targets()[t].dimension == dimension && turns_[t] == turn && counts[t] > layer);
        if (std::count(is_chosen.begin(), is_chosen.end(), 1) > 0) cutter.cut(is_chosen, dimension, layer);
      }
    }
    cutter.name_touched_targets(dimension);
  }
  return cutter.finish();
}

}  // namespace specfrac
