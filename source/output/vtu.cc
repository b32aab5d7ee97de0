// Lists a grid's cells, and writes VTK's XML formats.

#include "output/vtu.h"

#include "elements/reference_element.h"
#include "output/vtk_encoding.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::uint8_t vtk_wedge = 13;

constexpr std::array<std::uint8_t, 6> vtk_types{1, 3, 5, 9, 10, 12};
std::uint8_t vtk_type(Shape shape) { return vtk_types[static_cast<int>(shape)]; }

std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text)
    result += std::strchr("<>&\"", letter) != nullptr ? cat("&#", int{letter}, ";") : std::string(1, letter);
  return result;
}

std::string file_start(const std::string& type) {
  return cat("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type, "\" version=\"0.1\" byte_order=\"",
             __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian",
             "\" compressor=\"vtkZLibDataCompressor\">\n");
}

template <typename T>
void write_array(AtomicFile& file, const std::string& attributes, const std::vector<T>& values) {
  file.write(cat("<DataArray ", attributes, " format=\"binary\">\n"));
  write_encoded(file, {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
  file.write("\n</DataArray>\n");
}

constexpr const char* point_attributes = R"(type="Float64" NumberOfComponents="3")";

std::string data_attributes(const std::string& name) { return cat(R"(type="Float64" Name=")", escaped(name), "\""); }

std::string scalars(const Grid& grid) {
  return grid.point_data.empty() ? "" : cat(" Scalars=\"", escaped(grid.point_data[0].first), "\"");
}

/// Many short comments, since some XML parsers take quadratic time for a long one.
void write_comments(AtomicFile& file, const std::string& title, const std::vector<GlobalIndex>& numbers) {
  constexpr std::size_t per_line = 100;
  for (std::size_t first = 0; first < numbers.size(); first += per_line) {
    std::string line = cat("<!-- specfrac ", title, ":");
    for (std::size_t k = first; k < std::min(first + per_line, numbers.size()); ++k)
      line += " " + std::to_string(numbers[k]);
    file.write(line + " -->\n");
  }
}

void write_piece(const std::filesystem::path& path, const Grid& grid) {
  AtomicFile file(path);
  file.write(cat(file_start("UnstructuredGrid"), "<UnstructuredGrid>\n<Piece NumberOfPoints=\"", grid.points.size(),
                 "\" NumberOfCells=\"", grid.types.size(), "\">\n<Points>\n"));
  write_array(file, point_attributes, grid.points);
  file.write("</Points>\n<Cells>\n");
  write_array(file, R"(type="Int32" Name="connectivity")", grid.connectivity);
  write_array(file, R"(type="Int32" Name="offsets")", grid.offsets);
  write_array(file, R"(type="UInt8" Name="types")", grid.types);
  file.write(cat("</Cells>\n<PointData", scalars(grid), ">\n"));
  for (const auto& [name, values] : grid.point_data) write_array(file, data_attributes(name), values);
  file.write("</PointData>\n<CellData>\n");
  for (const auto& [name, values] : grid.cell_data) write_array(file, data_attributes(name), values);
  file.write("</CellData>\n</Piece>\n</UnstructuredGrid>\n");
  for (const auto& [title, numbers] : grid.comments) write_comments(file, title, numbers);
  file.write("</VTKFile>\n");
  file.commit();
}

std::string parallel_index(const Grid& grid, const std::vector<std::string>& pieces) {
  std::string text = cat(file_start("PUnstructuredGrid"), "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints><PDataArray ",
                         point_attributes, "/></PPoints>\n<PPointData", scalars(grid), ">\n");
  for (const auto& array : grid.point_data) text += cat("<PDataArray ", data_attributes(array.first), "/>\n");
  text += "</PPointData>\n<PCellData>\n";
  for (const auto& array : grid.cell_data) text += cat("<PDataArray ", data_attributes(array.first), "/>\n");
  text += "</PCellData>\n";
  for (const std::string& piece : pieces) text += cat("<Piece Source=\"", escaped(piece), "\"/>\n");
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

void check_size(const Grid& grid) {
  if (grid.connectivity.size() > INT32_MAX)
    throw ComputationError("one rank has too many cells for a VTU file; use more ranks");
}

void end_cell(Grid& grid, std::uint8_t type) {
  check_size(grid);
  grid.offsets.push_back(static_cast<std::int32_t>(grid.connectivity.size()));
  grid.types.push_back(type);
}

/// At an even degree, some hanging nodes lie at a master.
void link_points(const Nodes& nodes, Grid& grid) {
  if (const GlobalIndex first = nodes.halo.partition().first(); first > 0) grid.comments["first node"] = {first};
  std::vector<GlobalIndex>& copies = grid.comments["copies"];
  for (int ghost = nodes.halo.n_owned(); ghost < nodes.halo.n_local(); ++ghost)
    copies.insert(copies.end(), {ghost, nodes.halo.global(ghost)});
  for (const HangingNode& own : nodes.hanging) {
    if (own.masters.size() == 1)
      copies.insert(copies.end(), {own.node, nodes.halo.global(own.masters[0].first)});
    else
      grid.comments["hanging"].push_back(own.node);
  }
}

/// The faces of an element's linear tiles that lie on one of its own, as rings of its nodes.
std::vector<std::vector<int>> tiles_of_face(const ReferenceElement& element, int face) {
  const ReferenceElement::Face& side = element.faces()[face];
  std::vector<std::vector<int>> rings;
  for (const std::vector<int>& tile : element.subcells()) {
    std::vector<int> ring;
    for (int k = 0; k < static_cast<int>(tile.size()); ++k)
      if (std::count(side.nodes.begin(), side.nodes.end(), tile[k]) > 0) ring.push_back(k);
    if (static_cast<int>(ring.size()) != corners_of(side.shape)) continue;
    if (ring.size() == 4 && ring[1] < 4 && ring[2] >= 4) std::swap(ring[2], ring[3]);  // an upright side
    for (int& node : ring) node = tile[node];
    rings.push_back(std::move(ring));
  }
  return rings;
}

}  // namespace

void add_groups(Grid& grid, const Cells& cells, const std::vector<BoundaryFace>& faces, const MeshTraits& mesh) {
  std::map<std::pair<Shape, int>, std::vector<std::vector<int>>> tilings;
  std::map<int, std::vector<GlobalIndex>> points_of_group;
  for (const auto& [cell, face, tag] : faces) {
    std::vector<std::vector<int>>& tiling = tilings[{cells.shapes[cell], face}];
    if (tiling.empty()) tiling = tiles_of_face(ReferenceElement::get(cells.shapes[cell], cells.degree), face);
    for (const int group : mesh.boundaries.groups_of_tag[tag]) {
      std::vector<GlobalIndex>& points = points_of_group[group];
      for (const std::vector<int>& ring : tiling)
        for (std::size_t k = 0; k < 4; ++k) points.push_back(k < ring.size() ? cells.nodes_of(cell)[ring[k]] : -1);
    }
  }
  for (auto& [group, points] : points_of_group) grid.comments[cat("faces of ", group)] = std::move(points);
  for (const auto& [kind, regions] : {std::pair{"boundary ", &mesh.boundaries}, {"material ", &mesh.materials}})
    for (const auto& [group, name] : regions->names)
      for (const unsigned char byte : name) grid.comments[cat("name of ", kind, group)].push_back(byte);
}

Grid make_grid(const Cells& cells, const Nodes& nodes, NamedValues point_data, NamedValues cell_data) {
  Grid grid{nodes.points, {}, {}, {}, std::move(point_data), {}};
  link_points(nodes, grid);
  grid.comments["degree"] = {cells.degree};
  if (cells.degree == 1) {
    grid.connectivity = cells.nodes;
    check_size(grid);
    grid.offsets.assign(cells.start.begin() + 1, cells.start.end());
    grid.types.resize(cells.size());
    for (int c = 0; c < cells.size(); ++c) {
      const Shape shape = cells.shapes[c];
      grid.types[c] = vtk_type(shape);
      for (int k = 2; !is_simplex(shape) && k < corners_of(shape); ++k)
        grid.connectivity[cells.start[c] + k] = cells.nodes_of(c)[swap_corner_order(shape, k)];
    }
    grid.cell_data = std::move(cell_data);
    return grid;
  }
  for (const auto& array : cell_data) grid.cell_data.emplace_back(array.first, Vector());
  std::array<std::vector<std::vector<int>>, 6> tilings;
  for (int c = 0; c < cells.size(); ++c) {
    auto& tiling = tilings[static_cast<int>(cells.shapes[c])];
    if (tiling.empty()) tiling = ReferenceElement::get(cells.shapes[c], cells.degree).subcells();
    for (const auto& tile : tiling) {
      for (const int node : tile) grid.connectivity.push_back(cells.nodes_of(c)[node]);
      end_cell(grid, vtk_type(cells.shapes[c]));
      for (std::size_t a = 0; a < cell_data.size(); ++a) grid.cell_data[a].second.push_back(cell_data[a].second[c]);
    }
  }
  return grid;
}

Cells cells_of_tiles(const FrameMesh& mesh) {
  const auto fail = [] { throw InputError("its cells are not those that specfrac writes"); };
  Cells cells;
  cells.degree = mesh.degree;
  std::array<std::vector<std::vector<int>>, 6> tilings;
  for (std::size_t tile = 0, entry = 0; tile < mesh.types.size();) {
    const auto shape =
        static_cast<Shape>(std::find(vtk_types.begin() + 1, vtk_types.end(), mesh.types[tile]) - vtk_types.begin());
    if (static_cast<std::size_t>(shape) == vtk_types.size() || mesh.degree < 1 ||
        mesh.degree > (shape == Shape::triangle || shape == Shape::tetrahedron ? 2
                       : shape == Shape::hexahedron                            ? 6
                                                                               : 12))
      fail();
    const ReferenceElement& element = ReferenceElement::get(shape, mesh.degree);
    auto& tiling = tilings[static_cast<int>(shape)];
    if (tiling.empty()) tiling = element.subcells();
    cells.shapes.push_back(shape);
    cells.nodes.resize(cells.start.back() + element.n_nodes(), -1);
    for (const std::vector<int>& corners : tiling) {
      if (tile == mesh.types.size() || mesh.types[tile++] != vtk_type(shape) ||
          entry + corners.size() > mesh.connectivity.size())
        fail();
      for (const int corner : corners) {
        const std::int64_t point = mesh.connectivity[entry++];
        const int before = std::exchange(cells.nodes[cells.start.back() + corner], static_cast<int>(point));
        if (point < 0 || point >= static_cast<std::int64_t>(mesh.points.size()) || (before >= 0 && before != point))
          fail();
      }
    }
    cells.start.push_back(cells.nodes.size());
  }
  return cells;
}

Grid extrude(const Grid& base, const std::vector<double>& levels, int dimension) {
  Grid grid;
  for (const double level : levels)
    for (const Point& point : base.points) grid.points.emplace_back(point)[dimension] = level;
  const int layer = static_cast<int>(base.points.size());
  for (int level = 0; level + 1 < static_cast<int>(levels.size()); ++level) {
    for (std::size_t c = 0; c < base.types.size(); ++c) {
      std::vector<int> nodes(base.connectivity.begin() + (c == 0 ? 0 : base.offsets[c - 1]),
                             base.connectivity.begin() + base.offsets[c]);
      if (nodes.size() == 3) std::swap(nodes[1], nodes[2]);  // a wedge's base faces away from its top
      for (const int node : nodes) grid.connectivity.push_back(level * layer + node);
      if (nodes.size() == 2) std::swap(nodes[0], nodes[1]);
      for (const int node : nodes) grid.connectivity.push_back((level + 1) * layer + node);
      end_cell(grid, nodes.size() == 3 ? vtk_wedge : vtk_type(cube_of_dimension(dimension + 1)));
    }
  }
  return grid;
}

std::string write_vtu(OutputDirectory& directory, const std::string& stem, const Grid& grid) {
  const Communicator& comm = directory.comm();
  const std::vector<std::size_t> sizes = comm.gather_all(std::vector{grid.types.size()});
  std::vector<std::string> pieces;
  std::filesystem::path own;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (sizes[rank] == 0) continue;
    const std::filesystem::path path =
        directory.claim(pieces.emplace_back(comm.size() == 1 ? stem + ".vtu" : cat(stem, ".", rank, ".vtu")));
    if (rank == comm.rank()) own = path;
  }
  comm.agree([&] {
    if (!own.empty()) write_piece(own, grid);
  });
  if (comm.size() == 1) return pieces[0];
  directory.write(stem + ".pvtu", parallel_index(grid, pieces));
  return stem + ".pvtu";
}

std::string pvd_index(const Frames& frames) {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto& [time, file] : frames)
    text += cat("<DataSet timestep=\"", all_digits(time), R"(" part="0" file=")", escaped(file), "\"/>\n");
  return text + "</Collection>\n</VTKFile>\n";
}

}  // namespace specfrac
