// Bisects where a difference between samples stands out, and keeps a jump that a neighbouring line has at the same
// place. Smooth features are looked for on the edges only.

#include "domain/data_fitting.h"

#include <cfloat>

#include "base/interruption.h"
#include "domain/data_grid.h"
#include "geometry/geometry.h"
#include "layers/sheets.h"

namespace specfrac {
namespace {

/// In unit coordinates. A jump that is closer to a face lies on it.
constexpr double border = 1e-8;

/// A datum, and what the search has learnt of it.
struct Subject : Datum {
  double magnitude = 0;
  bool has_narrow_feature = false;
};

/// The eighth difference of nine samples. It is 1% of a peak's height on a line that is about as long as that is wide.
double roughness_of(const std::vector<double>& line) {
  double sum = 0;
  for (std::size_t k = 0; k <= 8; ++k)
    sum += std::array{1, -8, 28, -56, 70, -56, 28, -8, 1}[k] * line[k * (line.size() - 1) / 8];
  return std::abs(sum);
}

/// Searches a cell, or one of its faces.
class CutFinder {
 public:
  /// `face` is in deal.II's numbers, or −1. With an axis, it samples only the edges along that.
  CutFinder(const MeshData& mesh, int cell, int face, double spacing, std::optional<int> axis = std::nullopt)
      : mesh_(mesh), cell_(cell) {
    for (int d = 0; d < 3; ++d) {
      if (d >= mesh.traits.dimension || (face >= 0 && d == face / 2)) {
        stations_[d] = {face >= 0 && d == face / 2 ? face % 2 : 0.0};
        continue;
      }
      const Corners units = unit_corners(mesh.cells[cell].shape);
      for (int c = 0; c < corners_of(mesh.cells[cell].shape); ++c)
        lengths_[d] = std::max(lengths_[d], norm(place_of(units[c ^ 1 << d]) - place_of(units[c])));
      const int least = axis ? 8 : 4;
      const int count = axis && axis != d ? 1 : least * static_cast<int>(std::ceil(lengths_[d] / spacing / least));
      for (int i = 0; i <= count; ++i) stations_[d].push_back(border + (1 - 2 * border) * i / count);
    }
    for (const double z : stations_[2])
      for (const double y : stations_[1])
        for (const double x : stations_[0]) points_.push_back(place_of({x, y, z}));
  }

  double length(int axis) const { return lengths_[axis]; }

  /// Whether a narrow feature, or the flank of one, crosses all edges along the axis.
  bool is_crossed(Subject& datum, int axis) const {
    const DataGrid grid(datum.formula, stations_, points_);
    datum.magnitude = std::max(datum.magnitude, grid.greatest_magnitude());
    const double unit = datum.is_diffusion ? grid.least_magnitude() : datum.magnitude;
    bool is_narrow = true;
    bool is_rough = datum.has_narrow_feature && !datum.formula.uses_fields();
    grid.for_each_line(axis, [&](const std::vector<double>& line, const DataGrid::Index& /*first*/) {
      is_narrow = is_narrow && grid.height_of_narrow_feature(line, datum.is_diffusion) > lowest_feature * unit;
      is_rough = is_rough && roughness_of(line) > 0.01 * unit;
    });
    datum.has_narrow_feature = datum.has_narrow_feature || is_narrow;
    return is_narrow || is_rough;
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

/// Calls `search` with each datum and each cell or boundary face that has it, and makes the cuts that it adds. Returns
/// whether there were any.
template <typename Search>
bool cut_where_found(MeshData& mesh, std::vector<Subject>& data, const std::vector<PeriodicLink>& links,
                     const Search& search) {
  const int dimension = mesh.traits.dimension;
  std::map<CornerSet, int> boundary_tags;
  for (const Element& face : mesh.faces) boundary_tags[corner_set(face)] = face.tag;
  std::vector<SheetCut> cuts;
  const auto visit = [&](int cell, int face, int tag) {
    for (Subject& datum : data)
      if (datum.tag == tag && datum.is_on_faces == (face >= 0)) search(datum, cell, face, cuts);
  };
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    InterruptionScope::check();
    visit(c, -1, mesh.cells[c].tag);
    for (int face = 0; face < 2 * dimension; ++face)
      if (const auto tag = boundary_tags.find(corners_of_face(mesh.cells[c], face)); tag != boundary_tags.end())
        visit(c, face, tag->second);
  }
  // The cuts of different axes multiply, and each may get layers.
  cut_sheets(mesh, cuts, links, std::array{100000, 64, 8}[dimension - 1]);
  return !cuts.empty();
}

}  // namespace

void fit_to_data(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links) {
  std::vector<Subject> data;
  for (const Datum& datum : searchable_data(equation)) data.push_back({datum});
  if (data.empty()) return;
  const int dimension = mesh.traits.dimension;
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  const double side = box.longest_side();

  cut_where_found(mesh, data, links, [&](const Subject& datum, int cell, int face, std::vector<SheetCut>& cuts) {
    const double spacing = sample_spacing(face >= 0 && dimension == 2 ? 1 : dimension) * side;
    if (datum.formula.may_jump()) CutFinder(mesh, cell, face, spacing).add_jumps(datum.formula, cuts);
  });

  // Refining single cells would take many along a layer. And at the boundary, their hanging nodes would tie its values
  // to the coarse cells that lie a thin layer behind.
  const auto add_halvings = [&](Subject& datum, int cell, int face, std::vector<SheetCut>& cuts) {
    for (int axis = 0; axis < dimension; ++axis) {
      const CutFinder edges(mesh, cell, face, sample_spacing(dimension) * side / 4, axis);
      if (edges.length(axis) > narrowest_feature(dimension) * side / 8 && edges.is_crossed(datum, axis))
        cuts.push_back({cell, axis, 0.5});
    }
  };
  const std::size_t most_cells = 4 * mesh.cells.size() + 300;
  while (mesh.cells.size() < most_cells && cut_where_found(mesh, data, links, add_halvings)) continue;
}

}  // namespace specfrac
