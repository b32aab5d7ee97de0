// Declares and reads the section "Mesh", and names the boundaries of the built-in shapes.

#include "mesh/mesh_settings.h"

#include <algorithm>

#include "base/choices.h"

namespace specfrac {
namespace {

constexpr Named<BuiltIn> shapes[] = {{"box", BuiltIn::box},
                                     {"l-shape", BuiltIn::l_shape},
                                     {"ball", BuiltIn::ball},
                                     {"annulus", BuiltIn::annulus},
                                     {"sphere", BuiltIn::sphere}};

constexpr Named<Seams> seam_rules[] = {{"join", Seams::join}, {"keep", Seams::keep}};

const std::vector<std::string> side_names{"left", "right", "bottom", "top", "back", "front"};

/// One positive number for each of `count` places, from a list that may also hold one for all.
std::vector<double> read_list(const Parameters& parameters, const std::string& path, std::size_t count) {
  std::vector<double> values = parse_numbers(parameters.text(path));
  if ((values.size() != 1 && values.size() != count) ||
      !std::all_of(values.begin(), values.end(), [](double value) { return value >= 1e-30 && value <= 1e30; }))
    parameters.reject(path, cat("give one number", count > 1 ? cat(", or ", count, ",") : "",
                                " between 1e-30 and 1e30, with a decimal point"));
  values.resize(count, values[0]);
  return values;
}

}  // namespace

void MeshSettings::declare(Parameters& parameters) {
  parameters.declare(
      "Mesh/File", "", Rule::path(),
      "A mesh in Gmsh's, VTK's or one of many other formats. It decides the dimension and overrides Shape.");
  declare_choice(parameters, "Mesh/Seams", seam_rules,
                 "join makes one body of pieces of the file that touch without sharing nodes, and refuses pieces that "
                 "overlap or do not match. keep leaves all as the file has it.");
  declare_choice(parameters, "Mesh/Shape", shapes,
                 "box is (0,Size)^d. l-shape is (−Size,Size)^d without [0,Size]^d. sphere is the surface of the ball.");
  parameters.declare("Mesh/Dimension", "2", Rule::integer(1, 3), "The dimension of the cells, so a sphere has 2.");
  parameters.declare("Mesh/Size", "1", Rule::text(),
                     "One length, or one per axis. For ball and sphere the radius. For annulus the outer radius, which "
                     "is twice the inner one, or both radii.");
  parameters.declare("Mesh/Refinements", "0", Rule::integer(0, 1000),
                     "Uniform refinements. A box starts as one cell, so h = Size/2^Refinements.");
  parameters.declare("Mesh/Layers", "0", Rule::integer(0, 100),
                     "Layers of ever thinner cells towards the boundary and the interfaces, with their edges and "
                     "corners. They are cut after the refinements.");
  parameters.declare("Mesh/Subdivisions", "1", Rule::text(),
                     "box and l-shape: cells per Size before refinement; one number, or one per axis.");
  parameters.declare("Mesh/Simplices", "false", Rule::boolean(), "box and l-shape: triangles or tetrahedra.");
  parameters.declare("Mesh/Grading", "1", Rule::real(1, 20), "box: the nodes of each axis lie at Size (j/n)^Grading.");
  parameters.declare("Mesh/Graded ends", "both", Rule::choice({"both", "left"}),
                     "box: grade each half towards its end, or the whole axis towards 0.");
}

MeshSettings MeshSettings::read(const Parameters& parameters) {
  MeshSettings settings;
  settings.file = parameters.text("Mesh/File");
  settings.seams = chosen(parameters, "Mesh/Seams", seam_rules).value;
  settings.shape = chosen(parameters, "Mesh/Shape", shapes).value;
  settings.dimension = parameters.integer("Mesh/Dimension");
  settings.refinements = parameters.integer("Mesh/Refinements");
  settings.layers = parameters.integer("Mesh/Layers");
  settings.uses_simplices = parameters.boolean("Mesh/Simplices") && settings.dimension > 1;
  settings.grading = parameters.real("Mesh/Grading");
  settings.grades_both_ends = parameters.text("Mesh/Graded ends") == "both";
  if (!settings.file.empty()) return settings;

  settings.size = read_list(parameters, "Mesh/Size",
                            settings.shape == BuiltIn::annulus ? 2
                            : settings.is_curved()             ? 1
                                                               : settings.dimension);
  if (settings.shape == BuiltIn::annulus && settings.size[0] == settings.size[1]) settings.size[0] /= 2;
  if (settings.shape == BuiltIn::annulus && settings.size[0] > settings.size[1])
    parameters.reject("Mesh/Size", "the inner radius comes first");
  for (const double count : read_list(parameters, "Mesh/Subdivisions", settings.dimension)) {
    if (count != std::floor(count) || count > 1e9)
      parameters.reject("Mesh/Subdivisions", "use whole numbers up to 1e9");
    settings.subdivisions.push_back(static_cast<int>(count));
  }
  return settings;
}

std::string MeshSettings::name() const { return file.empty() ? cat("Mesh/Shape = ", name_of(shape, shapes)) : file; }

double MeshSettings::coarse_cells() const {
  if (is_curved()) return shape == BuiltIn::sphere ? 6 : dimension == 2 ? 12 : shape == BuiltIn::ball ? 32 : 6;
  double cells = shape == BuiltIn::box ? 1 : (1 << dimension) - 1;
  for (int d = 0; d < dimension; ++d) cells *= subdivisions[d] * (uses_simplices ? d + 1.0 : 1.0);
  return cells;
}

double MeshSettings::graded(int axis, double x) const {
  if (grading == 1) return x;
  const double length = grades_both_ends ? size[axis] / 2 : size[axis];
  const auto from_end = [&](double distance) { return length * std::pow(std::max(distance, 0.0) / length, grading); };
  return x <= length || !grades_both_ends ? from_end(x) : size[axis] - from_end(size[axis] - x);
}

MeshTraits MeshSettings::traits() const {
  MeshTraits traits;
  traits.dimension = dimension;
  traits.space_dimension = shape == BuiltIn::sphere ? 3 : dimension;
  (uses_simplices ? traits.has_simplices : traits.has_cubes) = true;
  traits.materials.has_untagged = true;
  if (!is_curved() && std::count(size.begin(), size.end(), size[0]) < dimension)  // in case 1,5 was meant as 1.5
    traits.notes.push_back(cat("Mesh/Size gives one length per axis: ", size[0], " by ", size[1],
                               dimension == 3 ? cat(" by ", size[2]) : ""));
  std::map<int, std::string>& names = traits.boundaries.names;
  for (int side = 0; !is_curved() && side < 2 * dimension; ++side) names[side] = side_names[side];
  if (shape == BuiltIn::l_shape) names[notch_boundary] = "notch";
  if (shape == BuiltIn::ball) names = {{0, "outer"}};
  if (shape == BuiltIn::annulus) names = {{0, "inner"}, {1, "outer"}};
  for (const auto& [id, name] : names) traits.boundaries.tag_of({id});
  return traits;
}

}  // namespace specfrac
