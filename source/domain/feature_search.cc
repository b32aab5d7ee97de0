// Lays a fine grid on each cell and boundary face that has not been cleared.

#include "domain/feature_search.h"

#include "base/interruption.h"
#include "elements/reference_element.h"
#include "elements/tensor_basis.h"
#include "geometry/geometry.h"

namespace specfrac {
namespace {

/// The points of a grid on a cell or on one of its faces.
class CellGrid {
 public:
  CellGrid(const Layout& layout, int cell, int face, double side_of_domain) {
    const Shape shape = layout.cells.shapes[cell];
    const ReferenceElement& element = ReferenceElement::get(shape, layout.cells.degree);
    const Shape own_shape = face < 0 ? shape : element.faces()[face].shape;
    const int dimension = dimension_of(own_shape);
    if (dimension == 0) return;
    const UnitRule controls = lobatto_rule_on(cube_of_dimension(dimension), layout.cells.degree);
    const std::vector<double> control_stations = stations_of(controls, dimension);
    std::array<std::vector<double>, 3> coordinates;
    std::vector<Point> places;
    std::vector<double> values;
    std::vector<Point> gradients;
    for (Point unit : collapsed_onto(own_shape, controls).points) {
      if (const ReferenceElement::Face* side = face < 0 ? nullptr : &element.faces()[face])
        unit = side->origin + unit[0] * side->tangents[0] + unit[1] * side->tangents[1];
      element.evaluate(unit, values, gradients);
      Point& place = places.emplace_back();
      for (std::size_t i = 0; i < values.size(); ++i)
        place = place + values[i] * layout.nodes.points[layout.cells.nodes_of(cell)[i]];
      for (int d = 0; d < 3; ++d) coordinates[d].push_back(place[d]);
    }

    std::array<AxisMatrix, 3> matrices;
    AxisMatrices along{};
    for (std::size_t axis = 0, stride = 1; axis < static_cast<std::size_t>(dimension);
         ++axis, stride *= control_stations.size()) {
      const std::size_t last = control_stations.size() - 1;
      double length = 0;
      for (std::size_t k = 0; k < places.size(); ++k)
        if (k / stride % (last + 1) == 0) length = std::max(length, norm(places[k + last * stride] - places[k]));
      is_searched_[axis] = length > narrowest_feature(dimension_of(shape)) * side_of_domain;
      const int count =
          std::max(is_searched_[axis] ? 8 : 1,
                   static_cast<int>(std::ceil(length / (sample_spacing(dimension_of(shape)) * side_of_domain))));
      stations_[axis].clear();
      for (int i = 0; i < count; ++i) stations_[axis].push_back((i + 0.5) / count);
      along[axis] = &(matrices[axis] = lagrange_values(control_stations, stations_[axis]));
    }
    if (is_searched_ == std::array<bool, 3>{}) return;
    for (std::vector<double>& own : coordinates) apply_along_axes(along, own);
    points_.resize(coordinates[0].size());
    for (std::size_t k = 0; k < points_.size(); ++k)
      points_[k] = {coordinates[0][k], coordinates[1][k], coordinates[2][k]};
  }

  /// Also raises the magnitude of the datum. The diffusion counts relative to its least value here.
  double height_of_narrow_feature(const Datum& datum, double& magnitude) const {
    if (points_.empty()) return 0;
    const DataGrid grid(datum.formula, stations_, points_);
    double height = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (!is_searched_[axis]) continue;
      grid.for_each_line(axis, [&](const std::vector<double>& line, const DataGrid::Index& /*first*/) {
        height = std::max(height, grid.height_of_narrow_feature(line, datum.is_diffusion));
      });
    }
    magnitude = datum.is_diffusion ? 1 : std::max(magnitude, grid.greatest_magnitude());
    return datum.is_diffusion ? height / grid.least_magnitude() : height;
  }

 private:
  DataGrid::Stations stations_{{{0}, {0}, {0}}};
  std::array<bool, 3> is_searched_{};
  std::vector<Point> points_;
};

double longest_side_of(const Nodes& nodes) {
  Box box;
  for (const Point& point : nodes.points) box.add(point);
  nodes.halo.comm().reduce(box.low.data(), 3, MPI_MIN);
  nodes.halo.comm().reduce(box.high.data(), 3, MPI_MAX);
  return box.longest_side();
}

}  // namespace

FeatureSearch::FeatureSearch(const Equation& equation, int degree)
    : data_(searchable_data(equation)), degree_(degree), magnitudes_(data_.size(), 0) {}

std::optional<std::vector<Mark>> FeatureSearch::narrow_cells(const Mesh& mesh) {
  if (data_.empty()) return std::nullopt;
  const Layout layout = mesh.layout(degree_, Curving::throughout);
  const Communicator& comm = layout.nodes.halo.comm();
  const std::vector<std::uint64_t> keys = mesh.cell_keys();
  const double side = longest_side_of(layout.nodes);
  struct Find {
    int cell;
    std::size_t datum;
    double height;
  };
  std::vector<Find> finds;
  const auto search = [&](int cell, int face, int tag) {
    InterruptionScope::check();
    std::optional<CellGrid> grid;
    for (std::size_t k = 0; k < data_.size() && cleared_.count(keys[cell]) == 0; ++k) {
      if (data_[k].tag != tag || data_[k].is_on_faces != (face >= 0)) continue;
      if (!grid) grid.emplace(layout, cell, face, side);
      finds.push_back({cell, k, grid->height_of_narrow_feature(data_[k], magnitudes_[k])});
    }
  };
  comm.agree([&] {
    for (int c = 0; c < layout.cells.size(); ++c) search(c, -1, layout.cells.materials[c]);
    for (const BoundaryFace& face : layout.faces) search(face.cell, face.face, face.tag);
  });
  comm.reduce(magnitudes_.data(), static_cast<int>(magnitudes_.size()), MPI_MAX);

  std::vector<Mark> marks(keys.size(), Mark::keep);
  for (const Find& find : finds)
    if (find.height > lowest_feature * magnitudes_[find.datum]) marks[find.cell] = Mark::refine;
  for (std::size_t c = 0; c < keys.size(); ++c)
    if (marks[c] == Mark::keep) cleared_.insert(keys[c]);
  const bool finds_any = comm.any(std::count(marks.begin(), marks.end(), Mark::refine) > 0);
  has_found_ = has_found_ || finds_any;
  if (!has_found_) data_.clear();  // smaller cells would hide nothing either
  return finds_any ? std::optional(std::move(marks)) : std::nullopt;
}

}  // namespace specfrac
