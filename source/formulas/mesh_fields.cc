// Interpolates a mesh's arrays within their cells, and gives them their names.

#include "formulas/mesh_fields.h"

#include <algorithm>

#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Like materials, a few values mark regions. Many are a measured function, whose steps get no layers.
bool marks_regions(const MeshArray& array, int component) {
  constexpr std::size_t most_regions = 16;
  std::set<double> values;
  for (std::size_t k = component; k < array.values.size() && values.size() <= most_regions; k += array.components)
    if (!std::isnan(array.values[k])) values.insert(array.values[k]);
  return array.place == ArrayPlace::cells && values.size() <= most_regions;
}

/// The components that make up a tensor in so many dimensions. Six are xx, yy, zz, xy, yz and xz, as in VTK.
std::vector<int> tensor_components(int components, int dimension) {
  const int rows = components == 4 ? 2 : 3;
  const bool is_diagonal = components <= 3;
  if (components != 6 && components != 9 && (components > 4 || dimension > (is_diagonal ? components : rows)))
    return {};
  std::vector<int> parts;
  for (int i = 0; i < dimension; ++i)
    for (int j = 0; j < dimension; ++j)
      if (!is_diagonal || i == j)
        parts.push_back(is_diagonal       ? i
                        : components == 6 ? std::array{0, 3, 5, 3, 1, 4, 5, 4, 2}[3 * i + j]
                                          : rows * i + j);
  return parts;
}

}  // namespace

double MeshFields::at_node(const MeshArray& array, int component, int cell, int node) const {
  const auto given = [&](int own) {
    std::size_t item = own;
    if (array.place == ArrayPlace::corners) {
      const auto* const first = &array.corner_nodes[8 * static_cast<std::size_t>(data_.element_of_cell[cell])];
      item = std::find(first, first + 7, own) - array.corner_nodes.data();
    }
    return array.values[item * array.components + component];
  };
  const auto centre = node - static_cast<std::ptrdiff_t>(locator_->mesh().nodes.size() - data_.centred_cells.size());
  if (centre < 0) return given(node);
  double sum = 0;
  for (const int corner : data_.centred_cells[centre].nodes) sum += given(corner);
  return sum / 8;
}

double MeshFields::at(const MeshArray& array, int component, const Place& place) const {
  if (array.place == ArrayPlace::cells)
    return array.values[static_cast<std::size_t>(data_.element_of_cell[place.cell]) * array.components + component];
  const Element& cell = locator_->mesh().cells[place.cell];
  Corners values{};
  for (int c = 0; c < corners_of(cell.shape); ++c) values[c][0] = at_node(array, component, place.cell, cell.corner(c));
  return blend(cell.shape, values, place.unit)[0];
}

std::optional<Geometry> MeshFields::quadratic_values(const MeshArray& array, int component) const {
  const MeshData& mesh = locator_->mesh();
  if (array.place != ArrayPlace::nodes || mesh.middles.empty()) return std::nullopt;
  MeshData graph = mesh;
  for (int node = 0; node < static_cast<int>(mesh.nodes.size()); ++node)
    graph.nodes[node] = {at_node(array, component, 0, node), 0, 0};
  graph.middles.clear();
  const BoxTree nodes(mesh.nodes);
  for (const auto& [ends, middle] : mesh.middles)
    if (const int node = nodes.nearest(middle, 1)[0];
        norm(mesh.nodes[node] - middle) < 1e-6 * norm(mesh.nodes[ends.first] - middle) &&
        !std::isnan(graph.nodes[node][0]))
      graph.middles.emplace_hint(graph.middles.end(), ends, graph.nodes[node]);
  return Geometry(graph, false);
}

PointFunction MeshFields::component(std::size_t array, int component) {
  if (!locator_) locator_.emplace(std::move(data_.mesh));
  const MeshArray& own = data_.arrays[array];
  if (!own.fault.empty()) throw InputError(cat("the mesh's array '", excerpt(own.name), "' ", own.fault));
  auto& quadratic = quadratics_[{array, component}];
  if (!quadratic) quadratic = std::make_shared<const std::optional<Geometry>>(quadratic_values(own, component));
  const auto value = [self = shared_from_this(), &own, component, quadratic](const Point& point) {
    // The components of a tensor must come from one cell, so the first decides.
    const std::vector<Place>& places = self->locator_->around(point);
    const Place& place = *std::max_element(places.begin(), places.end(), [&](const Place& a, const Place& b) {
      for (int c = 0; c < own.components; ++c)
        if (const double x = self->at(own, c, a), y = self->at(own, c, b); x != y) return std::isnan(x) || x < y;
      return false;
    });
    const double result = *quadratic ? (*quadratic)->at(place.cell, place.unit)[0] : self->at(own, component, place);
    if (std::isnan(result))
      throw InputError(cat("the mesh's array '", excerpt(own.name), "' has no finite value at ", describe(point)));
    return result;
  };
  return {value, marks_regions(own, component), true};
}

std::vector<std::string> spellings_of(const std::vector<ArrayHeading>& arrays) {
  std::vector<std::string> spellings;
  std::set<std::string> taken;
  for (const ArrayHeading& array : arrays)
    if (spelling_of(array.name) == array.name) taken.insert(array.name);
  for (const ArrayHeading& array : arrays) {
    std::string own = spelling_of(array.name);
    const bool is_owner = own == array.name && std::count(spellings.begin(), spellings.end(), own) == 0;
    while (!is_owner && !taken.insert(own).second) own += array.place == ArrayPlace::cells ? "_cells" : "_nodes";
    spellings.push_back(own);
  }
  return spellings;
}

void add_mesh_fields(const MeshTraits& mesh, const std::shared_ptr<MeshFields>& fields, Scope& scope) {
  const std::vector<std::string> spellings = spellings_of(mesh.arrays);
  std::vector<std::string> labels;
  for (std::size_t a = 0; a < spellings.size(); ++a) {
    const int components = mesh.arrays[a].components;
    const std::string& name = spellings[a];
    const auto opener = [&](int c) { return [fields, a, c] { return fields->component(a, c); }; };
    if (mesh.arrays[a].holds_labels) labels.push_back(name);
    NamedField& whole = scope.fields[name] = {opener(0)};
    if (components == 1) continue;
    for (const int c : tensor_components(components, mesh.space_dimension)) whole.parts.push_back(cat(name, "_", c));
    whole.open = [name, components]() -> PointFunction {
      throw InputError(
          cat("'", name, "' has ", components, " components; use ", name, "_0 to ", name, "_", components - 1));
    };
    if (std::any_of(whole.parts.begin(), whole.parts.end(), [&](const std::string& part) {
          return std::count(spellings.begin(), spellings.end(), part) + scope.constants.count(part) > 0;
        }))
      whole.parts.clear();
    for (int c = 0; c < std::min(components, 100); ++c)
      scope.fields.try_emplace(cat(name, "_", c), NamedField{opener(c)});
  }
  if (mesh.materials.n_tags() == 1 && !labels.empty())
    scope.material_fault =
        cat("the mesh has no groups, so 'material' would be 0 everywhere. Use one of its arrays: ", join(labels));
}

}  // namespace specfrac
