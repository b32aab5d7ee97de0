// Gathers the ranks' parts of grids and matrices. Points and unknowns keep their global indices.

#include "output/kept_results.h"

#include "base/text.h"
#include "spaces/point_sampler.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

template <typename T>
std::vector<T> gather_owned(const Halo& halo, const std::vector<T>& local) {
  return halo.comm().gather_all(std::vector<T>(local.begin(), local.begin() + halo.n_owned()));
}

NamedArrays gather_owned(const Halo& halo, const NamedValues& fields) {
  NamedArrays whole;
  for (const auto& [name, values] : fields) whole.emplace_back(name, gather_owned(halo, values));
  return whole;
}

std::vector<std::int64_t> gather_indices(const Halo& halo, const int* first, const int* last) {
  std::vector<std::int64_t> global(last - first);
  std::transform(first, last, global.begin(), [&](int local) { return halo.global(local); });
  return halo.comm().gather_all(global);
}

/// The ends of consecutive ranges, where each rank's own start at 0.
std::vector<std::int64_t> gather_ends(const Communicator& comm, const int* first, const int* last) {
  std::vector<std::int64_t> lengths(last - first);
  std::adjacent_difference(first, last, lengths.begin());
  std::vector<std::int64_t> ends = comm.gather_all(lengths);
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  return ends;
}

FrameMesh gather_mesh(const Halo& halo, const Grid& grid) {
  const Communicator& comm = halo.comm();
  FrameMesh mesh{gather_owned(halo, grid.points),
                 gather_indices(halo, grid.connectivity.data(), grid.connectivity.data() + grid.connectivity.size()),
                 gather_ends(comm, grid.offsets.data(), grid.offsets.data() + grid.offsets.size()),
                 comm.gather_all(grid.types),
                 {},
                 static_cast<int>(grid.comments.at("degree")[0])};
  for (const auto& [name, values] : grid.cell_data) mesh.cell_values.emplace_back(name, comm.gather_all(values));
  return mesh;
}

bool operator==(const FrameMesh& a, const FrameMesh& b) {
  return a.degree == b.degree && a.points == b.points && a.connectivity == b.connectivity && a.types == b.types &&
         a.cell_values == b.cell_values;
}

/// The first rows of a matrix, with other values on its pattern.
CompressedRows gather_rows(const SparseMatrix& matrix, const Vector& values, int n_rows) {
  const Halo& halo = matrix.columns;
  const int* start = matrix.rows.start.data();
  CompressedRows whole{halo.partition().size(), gather_ends(halo.comm(), start + 1, start + 1 + n_rows),
                       gather_indices(halo, matrix.rows.column.data(), matrix.rows.column.data() + start[n_rows]),
                       halo.comm().gather_all(Vector(values.begin(), values.begin() + start[n_rows]))};
  whole.starts.insert(whole.starts.begin(), 0);
  return whole;
}

CompressedRows gather_mass(const Pencil& pencil) {
  if (pencil.sparse_mass) return gather_rows(pencil.stiffness(), *pencil.sparse_mass, pencil.n_owned());
  std::vector<std::int64_t> counting(pencil.partition().size() + 1);
  std::iota(counting.begin(), counting.end(), 0);
  return {pencil.partition().size(),
          counting,
          {counting.begin(), counting.end() - 1},
          pencil.comm().gather_all(pencil.mass)};
}

}  // namespace

const std::vector<double>& Frame::operator[](const std::string& species) const {
  std::vector<std::string> names;
  for (const auto& [name, own] : values) {
    if (name == species) return own;
    names.push_back(name);
  }
  throw InputError(cat("there is no species '", excerpt(species), "'; the frame has ", join(names)));
}

CompressedRows FrameMesh::interpolation(const std::vector<Point>& targets) const {
  const PointSampler sampler(Communicator(MPI_COMM_SELF), cells_of_tiles(*this), points, targets);
  for (std::size_t p = 0; p < targets.size(); ++p)
    if (sampler.is_outside(p)) throw InputError(cat("the point ", describe(targets[p]), " is outside the mesh"));
  const SparseRows& rows = sampler.own_stencils();
  return {static_cast<std::int64_t>(points.size()),
          {rows.start.begin(), rows.start.end()},
          {rows.column.begin(), rows.column.end()},
          rows.value};
}

void KeptResults::add_frame(double time, const Nodes& nodes, const Grid& grid, bool replaces) {
  auto mesh = std::make_shared<const FrameMesh>(gather_mesh(nodes.halo, grid));
  if (!frames.empty() && *frames.back().mesh == *mesh) mesh = frames.back().mesh;
  Frame frame{time, std::move(mesh), gather_owned(nodes.halo, grid.point_data)};
  if (replaces) frames.clear();
  frames.push_back(std::move(frame));
}

void KeptResults::set_statistics(const Nodes& nodes, const NamedValues& fields) {
  statistics = gather_owned(nodes.halo, fields);
}

void KeptResults::set_matrices(const Space& space, const Equation& equation) {
  if (!wants_matrices) return;
  const Halo& halo = space.nodes().halo;
  std::vector<int> local_nodes(space.n_nodes());
  std::iota(local_nodes.begin(), local_nodes.end(), 0);
  matrices.clear();
  for (const Species& species : equation.species) {
    const System system(space, species, equation);
    const Pencil& pencil = system.pencil();
    const SparseMatrix& map = system.unknowns().map();
    const std::vector<int> nodes = system.unknowns().pick(local_nodes);
    matrices.push_back({species.name,
                        gather_rows(pencil.stiffness(), scaled(species.diffuses ? 1 : 0, pencil.stiffness().rows.value),
                                    pencil.n_owned()),
                        gather_mass(pencil), halo.comm().gather_all(system.source_load(0)),
                        gather_indices(halo, nodes.data(), nodes.data() + nodes.size()),
                        gather_rows(map, map.rows.value, halo.n_owned())});
  }
}

}  // namespace specfrac
