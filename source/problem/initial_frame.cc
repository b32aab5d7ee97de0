// Reads the frame through the mesh helper, and evaluates its elements at the nodes of the new mesh.

#include "problem/initial_frame.h"

#include "formats/input_file.h"
#include "formats/scanner.h"
#include "mesh_readers/mesh_helper.h"
#include "output/vtu.h"
#include "spaces/point_sampler.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Two meshes of one curved shape may differ by this share of its diameter.
constexpr double widest_gap = 0.04;

template <typename T>
std::vector<T> raw_numbers(Scanner& scanner, std::size_t count) {
  std::vector<T> values(count);
  scanner.raw(values.data(), count * sizeof(T), false);
  return values;
}

/// From the records of mesh_helper/grid.py. The degree is 0 if the file has none.
FrameMesh read_frame(const std::string& path, NamedArrays& arrays) {
  if (read_bytes(path).find("<VTKFile") == std::string::npos)
    throw InputError(path + " is no VTU, PVTU or PVD file; a table goes into Equation/Source file");
  Scanner scanner(path, convert_mesh(path, "frame", std::nullopt));
  FrameMesh mesh;
  for (std::string kind(scanner.word()); kind != "end"; kind = scanner.word()) {
    const std::size_t count = scanner.count();
    const std::int64_t detail = scanner.integer();
    const std::string name = scanner.line();
    if (kind == "points") {
      mesh.points = raw_numbers<Point>(scanner, count / 3);
    } else if (kind == "node_array" && detail == 1) {
      arrays.emplace_back(name, raw_numbers<double>(scanner, count));
    } else {
      const auto numbers = raw_numbers<std::int64_t>(scanner, count);
      if (kind == "nodes") mesh.connectivity.insert(mesh.connectivity.end(), numbers.begin(), numbers.end());
      for (std::size_t k = 0; kind == "cells" && k < count; k += 2)
        mesh.types.push_back(static_cast<std::uint8_t>(numbers[k]));
      if (kind == "degree") mesh.degree = static_cast<int>(std::clamp<std::int64_t>(detail, -1, 100));
    }
  }
  return mesh;
}

}  // namespace

InitialFrame::InitialFrame(const Communicator& comm, const Parameters& parameters, const Equation& equation)
    : label_(parameters.label("Equation/Initial file")), values_(equation.species.size()) {
  comm.on_root([&] {
    try {
      read(parameters.text("Equation/Initial file"), equation);
    } catch (const InputError& error) {
      throw InputError(cat(label_, ": ", error.what()));
    }
  });
  for (const Vector& own : values_) has_species_.push_back(static_cast<int>(comm.any(!own.empty())));
  knows_degree_ = comm.any(knows_degree_);
}

void InitialFrame::read(const std::string& path, const Equation& equation) {
  NamedArrays arrays;
  FrameMesh mesh = read_frame(path, arrays);
  knows_degree_ = mesh.degree != 0;
  if (!knows_degree_) mesh.degree = 1;
  cells_ = cells_of_tiles(mesh);
  points_ = std::move(mesh.points);
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (cells_.size() == 0 || !std::all_of(points_.begin(), points_.end(), [](const Point& x) { return norm(x) < 1e50; }))
    throw InputError("it has no cells, or a point that is not finite");
  std::vector<std::string> names;
  for (auto& [name, values] : arrays) {
    names.push_back(excerpt(name));
    for (std::size_t s = 0; s < values_.size(); ++s) {
      if (equation.species[s].name != name) continue;
      if (!std::all_of(values.begin(), values.end(), is_finite))
        throw InputError(name + " is not finite at some point");
      values_[s].swap(values);
    }
  }
  if (std::all_of(values_.begin(), values_.end(), std::mem_fn(&Vector::empty)))
    throw InputError(
        cat("it has values for none of the species, ", names.empty() ? "and no others" : "but for " + join(names)));
}

std::vector<Vector> InitialFrame::values_on(const Space& space) const {
  const std::vector<Point>& nodes = space.nodes().points;
  const PointSampler sampler(space.comm(), cells_, points_, nodes);
  Box box;
  for (const Point& point : points_) box.add(point);
  const double allowed = space.comm().max(points_.empty() ? 0 : widest_gap * box.diameter());
  std::vector<Point> gaps = nodes;
  for (int d = 0; d < 3; ++d) {
    Vector coordinates;
    for (const Point& point : points_) coordinates.push_back(point[d]);
    coordinates = sampler(coordinates);
    for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i][d] -= coordinates[i];
  }
  space.comm().agree([&] {
    for (std::size_t i = 0; i < gaps.size(); ++i)
      if (sampler.distance(i) == HUGE_VAL || norm(gaps[i]) > allowed)
        throw InputError(cat(label_, ": the point ", describe(nodes[i]), " of this mesh lies outside the frame's"));
  });
  std::vector<Vector> all(values_.size());
  for (std::size_t s = 0; s < all.size(); ++s)
    if (has(s)) all[s] = sampler(values_[s]);
  return all;
}

std::vector<Mark> InitialFrame::cells_that_miss(const Space& space, double share) const {
  const Communicator& comm = space.comm();
  const std::vector<Vector> taken = values_on(space);
  const PointSampler sampler(comm, space.cells(), space.nodes().points, points_);
  std::vector<Point> missed;
  for (std::size_t s = 0; s < taken.size(); ++s) {
    if (!has(s)) continue;
    const double allowed = share * largest_magnitude(comm, values_[s]);
    const Vector found = sampler(taken[s]);
    for (std::size_t i = 0; i < found.size(); ++i)
      if (!sampler.is_outside(i) && std::abs(found[i] - values_[s][i]) > allowed) missed.push_back(points_[i]);
  }
  std::vector<Mark> marks(space.cells().size(), Mark::keep);
  for (const int cell : PointSampler(comm, space.cells(), space.nodes().points, missed).cells_with_points())
    marks[cell] = Mark::refine;
  return marks;
}

}  // namespace specfrac
