// Cells find each other by their keys, each of which one rank keeps. The old cell's rank then computes its part of the
// new one, axis by axis.

#include "spaces/cell_transfer.h"

#include <unordered_map>

#include "elements/reference_element.h"

namespace specfrac {
namespace {

struct KeyedCell {
  std::uint64_t key;
  int rank;
  int cell;
};

/// A cell that lies in another, so many levels below it.
struct Guest {
  KeyedCell own;  ///< with the key of the other
  int levels;
  std::uint64_t turns;
};

/// Calls visit(guest, host) on some rank for each cell that lies at least so many levels below one of the hosts.
void match(const Communicator& comm, int dimension, const std::vector<CellPath>& guests,
           const std::vector<CellPath>& hosts, int least_levels,
           const std::function<void(const Guest&, const KeyedCell&)>& visit) {
  std::vector<std::vector<KeyedCell>> offers(comm.size());
  for (int c = 0; c < static_cast<int>(hosts.size()); ++c) {
    const std::uint64_t key = hosts[c].key(hosts[c].depth, dimension);
    offers[key % comm.size()].push_back({key, comm.rank(), c});
  }
  std::unordered_map<std::uint64_t, KeyedCell> known;
  for (const std::vector<KeyedCell>& of_rank : comm.exchange(offers))
    for (const KeyedCell& host : of_rank) known.emplace(host.key, host);

  std::vector<std::vector<Guest>> requests(comm.size());
  for (int c = 0; c < static_cast<int>(guests.size()); ++c) {
    for (int levels = least_levels; levels <= guests[c].depth; ++levels) {
      const std::uint64_t key = guests[c].key(guests[c].depth - levels, dimension);
      requests[key % comm.size()].push_back({{key, comm.rank(), c}, levels, guests[c].turns});
    }
  }
  for (const std::vector<Guest>& of_rank : comm.exchange(requests))
    for (const Guest& guest : of_rank)
      if (const auto host = known.find(guest.own.key); host != known.end()) visit(guest, host->second);
}

std::array<std::int64_t, 3> places_of(const Guest& guest, int dimension) {
  std::array<std::int64_t, 3> places{};
  for (int level = 0; level < guest.levels; ++level)
    for (int d = 0; d < dimension; ++d)
      places[d] |= static_cast<std::int64_t>((guest.turns >> (level * dimension + d) & 1U) << level);
  return places;
}

/// From the old cell's stations to the new one's. The projection sums the Legendre series of the larger cell.
AxisMatrix matrix_for(const Vector& stations, int levels, std::int64_t place) {
  const auto in_larger = [&](double x) { return std::ldexp(static_cast<double>(place) + x, -std::abs(levels)); };
  if (levels >= 0) {
    Vector points(stations.size());
    std::transform(stations.begin(), stations.end(), points.begin(), in_larger);
    return lagrange_values(stations, points);
  }
  const int side = static_cast<int>(stations.size());
  const UnitRule gauss = gauss_rule_on(Shape::line, side);
  const AxisMatrix old_shapes = lagrange_values(stations, stations_of(gauss, 1));
  AxisMatrix matrix{side, side, Vector(stations.size() * stations.size(), 0)};
  for (int i = 0; i < side; ++i) {
    for (int q = 0; q < side; ++q) {
      double kernel = 0;
      for (int k = 0; k < side; ++k)
        kernel += (2 * k + 1) * std::legendre(k, 2 * stations[i] - 1) *
                  std::legendre(k, 2 * in_larger(gauss.points[q][0]) - 1);
      for (int j = 0; j < side; ++j)
        matrix.entries[i * side + j] += std::ldexp(gauss.weights[q], levels) * kernel * old_shapes(q, j);
    }
  }
  return matrix;
}

}  // namespace

CellTransfer::CellTransfer(const Space& from, const Space& to) : from_(from), to_(to) {
  const Communicator& comm = to.comm();
  dimension_ = static_cast<int>(comm.max(to.cells().size() > 0 ? dimension_of(to.cells().shapes[0]) : 0));
  overlaps_ = find_overlaps();
  const Vector& stations = ReferenceElement::get(Shape::line, to.cells().degree).stations();
  std::vector<std::vector<int>> targets(comm.size());
  for (const Overlap& overlap : overlaps_) {
    targets[overlap.new_rank].push_back(overlap.new_cell);
    for (const std::int64_t place : overlap.places)
      if (matrices_.count({overlap.levels, place}) == 0)
        matrices_[{overlap.levels, place}] = matrix_for(stations, overlap.levels, place);
  }
  arrivals_ = comm.exchange(targets);

  to.for_each_cell(Accuracy::matrix, [&](const Patch& cell) {
    Vector integrals(cell.weights, cell.weights + cell.n_points);
    cell.integrate(integrals);
    weights_.insert(weights_.end(), integrals.begin(), integrals.begin() + cell.n_nodes);
  });
  volumes_ = load_of(Vector(weights_.size(), 1));
  to.nodes().halo.synchronize(volumes_, std::plus<>());
}

std::vector<CellTransfer::Overlap> CellTransfer::find_overlaps() const {
  const Communicator& comm = to_.comm();
  std::vector<std::vector<Overlap>> found(comm.size());
  match(comm, dimension_, to_.cell_paths(), from_.cell_paths(), 0, [&](const Guest& part, const KeyedCell& old) {
    found[old.rank].push_back({old.cell, part.own.rank, part.own.cell, part.levels, places_of(part, dimension_)});
  });
  match(comm, dimension_, from_.cell_paths(), to_.cell_paths(), 1, [&](const Guest& old, const KeyedCell& whole) {
    found[old.own.rank].push_back({old.own.cell, whole.rank, whole.cell, -old.levels, places_of(old, dimension_)});
  });
  std::vector<Overlap> own;
  for (const std::vector<Overlap>& of_rank : comm.exchange(found))
    own.insert(own.end(), of_rank.begin(), of_rank.end());
  return own;
}

Vector CellTransfer::to_cells(const Vector& old_values) const {
  const Cells& cells = to_.cells();
  const std::vector<int>& grid = ReferenceElement::get(cube_of_dimension(dimension_), cells.degree).grid();
  std::vector<Vector> parts(to_.comm().size());
  Vector part;
  for (const Overlap& overlap : overlaps_) {
    part.clear();
    for (const int node : grid) part.push_back(old_values[from_.cells().nodes_of(overlap.old_cell)[node]]);
    AxisMatrices along{};
    for (int d = 0; d < dimension_ && overlap.levels != 0; ++d)
      along[d] = &matrices_.at({overlap.levels, overlap.places[d]});
    if (overlap.levels != 0) apply_along_axes(along, part);
    parts[overlap.new_rank].insert(parts[overlap.new_rank].end(), part.begin(), part.end());
  }
  parts = to_.comm().exchange(parts);
  Vector values(cells.nodes.size(), 0);
  for (std::size_t rank = 0; rank < parts.size(); ++rank) {
    auto value = parts[rank].begin();
    for (const int cell : arrivals_[rank])
      for (const int node : grid) values[cells.start[cell] + node] += *value++;
  }
  return values;
}

Vector CellTransfer::load_of(const Vector& cell_values) const {
  Vector load(to_.n_nodes(), 0);
  for (std::size_t k = 0; k < cell_values.size(); ++k) load[to_.cells().nodes[k]] += weights_[k] * cell_values[k];
  return load;
}

Vector CellTransfer::means_of(const Vector& cell_values) const {
  Vector means = load_of(cell_values);
  to_.nodes().halo.synchronize(means, std::plus<>());
  for (std::size_t i = 0; i < means.size(); ++i) means[i] /= volumes_[i];
  return means;
}

}  // namespace specfrac
