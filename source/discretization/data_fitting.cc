// Bisects where a difference between samples stands out, and keeps a jump that a neighbouring line has at the same
// place.

#include "discretization/data_fitting.h"

#include <cfloat>

#include "base/interruption.h"
#include "discretization/data_grid.h"
#include "mesh/geometry.h"
#include "mesh/sheets.h"

namespace specfrac {
namespace {

/// In unit coordinates. A jump that is closer to a face lies on it.
constexpr double border = 1e-8;

/// Searches a cell, or one of its faces.
class CutFinder {
 public:
  /// `face` is in deal.II's numbers, or −1.
  CutFinder(const MeshData& mesh, int cell, int face, double side_of_domain)
      : mesh_(mesh), cell_(cell), narrowest_(narrowest_feature(mesh.traits.dimension) * side_of_domain) {
    const double spacing =
        sample_spacing(face >= 0 && mesh.traits.dimension == 2 ? 1 : mesh.traits.dimension) * side_of_domain;
    for (int d = 0; d < 3; ++d) {
      if (d >= mesh.traits.dimension || (face >= 0 && d == face / 2)) {
        stations_[d] = {face >= 0 && d == face / 2 ? face % 2 : 0.0};
        continue;
      }
      const Corners units = unit_corners(mesh.cells[cell].shape);
      for (int c = 0; c < corners_of(mesh.cells[cell].shape); ++c)
        lengths_[d] = std::max(lengths_[d], norm(place_of(units[c ^ 1 << d]) - place_of(units[c])));
      const int count = std::max(4, static_cast<int>(std::ceil(lengths_[d] / spacing)));
      for (int i = 0; i <= count; ++i) stations_[d].push_back(border + (1 - 2 * border) * i / count);
    }
    for (const double z : stations_[2])
      for (const double y : stations_[1])
        for (const double x : stations_[0]) points_.push_back(place_of({x, y, z}));
  }

  /// Halves a face that holds a narrow feature, such as a peak.
  void add_halvings(const Expression& formula, std::vector<SheetCut>& cuts) const {
    const DataGrid grid(formula, stations_, points_);
    for (int axis = 0; axis < 3; ++axis)
      if (lengths_[axis] > narrowest_ &&
          grid.height_of_narrow_feature(axis) > lowest_feature * grid.greatest_magnitude())
        cuts.push_back({cell_, axis, 0.5});
  }

  void add_jumps(const Expression& formula, std::vector<SheetCut>& cuts) const {
    const DataGrid grid(formula, stations_, points_);
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<char> has_cut(stations_[axis].size(), 0);
      grid.for_each_line(axis, [&](const std::vector<double>& line, const DataGrid::Index& first) {
        for (std::size_t i = 0; i + 1 < line.size(); ++i) {
          const double excess = has_cut[i] != 0 ? 0 : excess_of_difference(line, i);
          if (!(std::abs(excess) > 1e-9 * (std::abs(line[i]) + std::abs(line[i + 1])) + grid.noise())) continue;
          const Point unit{stations_[0][first[0]], stations_[1][first[1]], stations_[2][first[2]]};
          const double slope = (line[i + 1] - line[i] - excess) / (stations_[axis][i + 1] - stations_[axis][i]);
          const std::optional<double> place = jump_in({formula, unit, axis, slope}, i, std::abs(excess));
          if (!place) continue;
          has_cut[i] = 1;
          cuts.push_back({cell_, axis, *place});
        }
      });
    }
  }

 private:
  struct Line {
    const Expression& formula;
    Point unit;
    int axis;
    double slope;  ///< of the smooth part
  };

  Point place_of(const Point& unit) const { return point_in(mesh_, cell_, unit); }

  double value_on(const Line& line, double station) const {
    Point unit = line.unit;
    unit[line.axis] = station;
    return line.formula.mixture(place_of(unit)) - line.slope * station;
  }

  std::optional<double> jump_in(Line line, std::size_t interval, double height) const {
    std::array<double, 2> ends{stations_[line.axis][interval], stations_[line.axis][interval + 1]};
    std::array<double, 2> values{value_on(line, ends[0]), value_on(line, ends[1])};
    while (ends[1] - ends[0] > DBL_EPSILON) {
      const double middle = (ends[0] + ends[1]) / 2;
      const double value = value_on(line, middle);
      const int side = std::abs(values[1] - value) > std::abs(value - values[0]) ? 0 : 1;
      ends[side] = middle;
      values[side] = value;
      if (!(std::abs(values[1] - values[0]) > 0.2 * height)) return std::nullopt;
    }
    for (int d = 0; d < 3; ++d)
      if (d != line.axis && stations_[d].size() > 1)
        line.unit[d] += (line.unit[d] < 0.5 ? 0.03 : -0.03) * (stations_[d][1] - stations_[d][0]);
    const double rounding = 32 * DBL_EPSILON * (1 + norm(points_.back()) / lengths_[line.axis]);
    const bool is_parallel =
        std::abs(value_on(line, ends[1] + rounding) - value_on(line, ends[0] - rounding)) > 0.1 * height;
    return is_parallel ? std::optional(ends[1]) : std::nullopt;
  }

  const MeshData& mesh_;
  int cell_;
  double narrowest_;
  DataGrid::Stations stations_;
  Point lengths_{};
  std::vector<Point> points_;
};

CornerSet corners_of_face(const Element& cell, int face) {
  std::vector<int> corners;
  for (int c = 0; c < corners_of(cell.shape); ++c)
    if ((c >> face / 2 & 1) == face % 2) corners.push_back(swap_corner_order(cell.shape, c));
  return corner_set(cell, corners);
}

using Search = void (CutFinder::*)(const Expression&, std::vector<SheetCut>&) const;

/// Returns whether it has found any cut.
bool cut_where_found(MeshData& mesh, const std::vector<Datum>& data, Search add_cuts,
                     const std::vector<PeriodicLink>& links) {
  if (data.empty()) return false;
  const int dimension = mesh.traits.dimension;
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  std::map<CornerSet, int> boundary_tags;
  for (const Element& face : mesh.faces) boundary_tags[corner_set(face)] = face.tag;

  std::vector<SheetCut> cuts;
  const auto search = [&](int cell, int face, int tag) {
    std::optional<CutFinder> finder;
    for (const Datum& datum : data) {
      if (datum.tag != tag || datum.is_on_faces != (face >= 0)) continue;
      if (!finder) finder.emplace(mesh, cell, face, box.longest_side());
      (*finder.*add_cuts)(datum.formula, cuts);
    }
  };
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    InterruptionScope::check();
    search(c, -1, mesh.cells[c].tag);
    for (int face = 0; face < 2 * dimension; ++face)
      if (const auto tag = boundary_tags.find(corners_of_face(mesh.cells[c], face)); tag != boundary_tags.end())
        search(c, face, tag->second);
  }
  // The cuts of different axes multiply, and each may get layers.
  cut_sheets(mesh, cuts, links, std::array{100000, 64, 8}[dimension - 1]);
  return !cuts.empty();
}

}  // namespace

void fit_to_data(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links) {
  std::vector<Datum> jumping;
  std::vector<Datum> on_faces;
  for (const Datum& datum : searchable_data(equation)) {
    if (datum.formula.may_jump()) jumping.push_back(datum);
    if (datum.is_on_faces) on_faces.push_back(datum);
  }
  cut_where_found(mesh, jumping, &CutFinder::add_jumps, links);
  // Halving single cells would not do here: in a thin layer, hanging nodes tie the boundary to the coarse cells behind.
  const std::size_t most_cells = 4 * mesh.cells.size() + 500;
  while (mesh.cells.size() < most_cells && cut_where_found(mesh, on_faces, &CutFinder::add_halvings, links)) continue;
}

}  // namespace specfrac
