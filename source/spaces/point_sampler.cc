// Finds each point's cell on whichever rank has it, and keeps the shape functions' values there.

#include "spaces/point_sampler.h"

#include "base/box_tree.h"
#include "base/point_sieve.h"
#include "geometry/geometry.h"
#include "integrals/cell_values.h"

namespace specfrac {
namespace {

struct Location {
  double distance = HUGE_VAL;
  int cell = 0;
  Point unit{};
};

/// Inverts the cell's map by Newton's method, kept within the cell.
Location locate(const Cells& cells, const std::vector<Point>& node_points, int cell, double diameter,
                const Point& point) {
  const Shape shape = cells.shapes[cell];
  const ReferenceElement& element = ReferenceElement::get(shape, cells.degree);
  const int* nodes = cells.nodes_of(cell);
  const Point& origin = node_points[nodes[0]];
  Location location{HUGE_VAL, cell, {}};
  static thread_local Vector values;
  static thread_local std::vector<Point> gradients;
  Point unit = clamp_to_cell({0.3, 0.3, 0.3}, shape);
  for (int iteration = 0; iteration < 20; ++iteration) {
    element.evaluate(location.unit = unit, values, gradients);
    Point miss = point - origin;
    std::array<Point, 3> tangents{};
    for (int i = 1; i < element.n_nodes(); ++i) {
      const Point offset = node_points[nodes[i]] - origin;
      miss = miss - values[i] * offset;
      for (int d = 0; d < 3; ++d) tangents[d] = tangents[d] + gradients[i][d] * offset;
    }
    location.distance = norm(miss) / diameter;
    if (location.distance < 1e-14) break;
    const Jacobian jacobian(tangents, dimension_of(shape));
    Point step{};
    for (int d = 0; d < dimension_of(shape); ++d) step[d] = dot(jacobian.duals[d], miss);
    // Beside a flat cell, the distance counts in units of its thickness.
    if (norm(step) > 1e-6) location.distance = std::max(location.distance, 0.4 * norm(step));
    const Point next = clamp_to_cell(unit + step, shape);
    if (!(norm(next - unit) > 1e-14)) break;
    unit = next;
  }
  return location;
}

Box box_of(const Cells& cells, const std::vector<Point>& node_points, int cell) {
  Box box;
  for (std::size_t k = cells.start[cell]; k < cells.start[cell + 1]; ++k) box.add(node_points[cells.nodes[k]]);
  return box;
}

Box reach_of(const Box& cell) { return cell.widened(cell.diameter() / 2); }

}  // namespace

PointSampler::PointSampler(const Communicator& comm, const Cells& cells, const std::vector<Point>& node_points,
                           const std::vector<Point>& points)
    : comm_(comm) {
  // A tree of all cells would cost more than the search for a few points. Those in the mesh need only the cells nearby.
  if (comm.total(points.size()) < std::min<GlobalIndex>(comm.total(cells.size()) / 8, 100000)) {
    const PointSieve sieve(comm.gather_all(points));
    find_cells(cells, node_points, points, [&](const Box& cell) { return sieve.may_hold_point(reach_of(cell)); });
    if (!comm.any(std::any_of(sources_.begin(), sources_.end(), [](const Source& s) { return s.distance > 0.1; })))
      return;
  }
  find_cells(cells, node_points, points, [](const Box&) { return true; });
}

void PointSampler::find_cells(const Cells& cells, const std::vector<Point>& node_points,
                              const std::vector<Point>& points, const std::function<bool(const Box&)>& is_candidate) {
  places_.assign(comm_.size(), {});
  sources_.assign(points.size(), {});
  std::vector<Box> boxes;
  std::vector<int> cell_of_box;
  Box own;
  for (int c = 0; c < cells.size(); ++c) {
    const Box box = box_of(cells, node_points, c);
    if (!is_candidate(box)) continue;
    boxes.push_back(box);
    cell_of_box.push_back(c);
    own.add(reach_of(box).low);
    own.add(reach_of(box).high);
  }
  const std::vector<Box> reaches = comm_.gather_all(std::vector{own});
  std::vector<std::vector<Point>> questions(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank)
    std::copy_if(points.begin(), points.end(), std::back_inserter(questions[rank]),
                 [&](const Point& x) { return reaches[rank].contains(x); });

  const BoxTree tree(boxes);
  const auto asked = comm_.exchange(questions);
  std::vector<Vector> distances(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank) {
    places_[rank].resize(asked[rank].size());
    distances[rank].resize(asked[rank].size());
    for_each_index(asked[rank].size(), 200, [&](long turn) {
      const std::size_t p = turn * 2147483647 % asked[rank].size();  // by a prime, as hard points lie together
      const Point& point = asked[rank][p];
      Location best;
      const auto search = [&](const std::vector<int>& candidates) {
        for (auto box = candidates.begin(); box != candidates.end() && best.distance > 1e-12; ++box)
          if (const Location found = locate(cells, node_points, cell_of_box[*box], boxes[*box].diameter(), point);
              found.distance < best.distance)
            best = found;
      };
      search(tree.containing(point));
      if (best.distance > 1e-12) search(tree.nearest(point, 4));
      places_[rank][p] = {best.distance < HUGE_VAL ? best.cell : -1, best.unit};
      distances[rank][p] = best.distance;
    });
  }

  use_elements(cells);
  distances = comm_.exchange(distances);
  for (int rank = 0; rank < comm_.size(); ++rank) {
    int position = 0;
    for (std::size_t p = 0; p < points.size(); ++p) {
      if (!reaches[rank].contains(points[p])) continue;
      if (distances[rank][position] < sources_[p].distance) sources_[p] = {distances[rank][position], rank, position};
      ++position;
    }
  }
}

void PointSampler::use_elements(const Cells& cells) {
  stencils_.assign(comm_.size(), {});
  Vector values;
  std::vector<Point> gradients;
  for (int rank = 0; rank < comm_.size(); ++rank) {
    for (const auto& [cell, unit] : places_[rank]) {
      values.clear();
      if (cell >= 0) ReferenceElement::get(cells.shapes[cell], cells.degree).evaluate(unit, values, gradients);
      for (std::size_t i = 0; i < values.size(); ++i) stencils_[rank].add(cells.nodes_of(cell)[i], values[i]);
      stencils_[rank].end_row();
    }
  }
}

std::vector<int> PointSampler::cells_with_points() const {
  std::vector<int> cells;
  for (const auto& of_rank : places_)
    for (const auto& [cell, unit] : of_rank)
      if (cell >= 0) cells.push_back(cell);
  return cells;
}

Vector PointSampler::operator()(const Vector& node_values) const {
  std::vector<Vector> answers(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank) answers[rank] = multiply(stencils_[rank], node_values);
  answers = comm_.exchange(answers);
  Vector values(sources_.size());
  std::transform(sources_.begin(), sources_.end(), values.begin(),
                 [&](const Source& source) { return source.rank < 0 ? 0 : answers[source.rank][source.position]; });
  return values;
}

}  // namespace specfrac
