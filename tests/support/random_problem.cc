// Draws each section of a parameter file in turn.

#include "support/random_problem.h"

#include <fstream>

namespace specfrac {
namespace {

std::string one_of(Dice& dice, const std::vector<std::string>& choices) { return choices[dice.below(choices.size())]; }

/// Triangles with displaced nodes and random diagonals, so many of them obtuse.
void write_irregular_mesh(Dice& dice, int n, double height, const std::string& path) {
  std::ofstream file(path);
  file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << (n + 1) * (n + 1) << '\n';
  const auto node = [&](int i, int j) { return 1 + i + (n + 1) * j; };
  const auto moved = [&](int i) { return (i + (i % n == 0 ? 0 : dice.uniform(-0.24, 0.24))) / n; };
  for (int j = 0; j <= n; ++j)
    for (int i = 0; i <= n; ++i) file << node(i, j) << ' ' << moved(i) << ' ' << height * moved(j) << " 0\n";
  file << "$EndNodes\n$Elements\n" << 2 * n * n + n << '\n';
  for (int j = 0; j < n; ++j) {
    file << "1 1 2 1 1 " << node(0, j) << ' ' << node(0, j + 1) << '\n';
    for (int i = 0; i < n; ++i) {
      const std::array corners{node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)};
      for (std::size_t first = dice.below(2); first < 4; first += 2)
        file << "1 2 2 1 1 " << corners[first] << ' ' << corners[(first + 1) % 4] << ' ' << corners[(first + 2) % 4]
             << '\n';
    }
  }
  file << "$EndElements\n";
}

struct RandomMesh {
  int dimension = 2;
  bool is_box = false;
  double height = 1;
};

RandomMesh draw_mesh(Dice& dice, double nodes, const std::string& mesh_file, Entries& entries) {
  const std::string kind = one_of(dice, {"box", "box", "box", "box", "irregular", "irregular", "l-shape", "round"});
  RandomMesh geometry;
  entries["Discretization/Scheme"] = one_of(dice, {"lumped", "lumped", "consistent"});
  if (kind == "round") {
    entries["Mesh/Shape"] = one_of(dice, {"ball", "annulus"});
    entries["Mesh/Refinements"] = cat(std::lround(std::log(nodes / 18) / std::log(4)));
    return geometry;
  }
  if (dice.below(2) == 0) geometry.height = dice.logarithmic(1e-3, 1);
  if (kind == "irregular") {
    write_irregular_mesh(dice, static_cast<int>(std::sqrt(nodes)), geometry.height, mesh_file);
    entries["Mesh/File"] = mesh_file;
    return geometry;
  }
  geometry.is_box = kind == "box";
  geometry.dimension = geometry.is_box ? std::array{1, 2, 2, 2, 3}[dice.below(5)] : 2;
  const std::string cells = one_of(dice, {"cubes", "cubes", "simplices", "differences", "higher degree"});
  const int degree = cells == "higher degree" ? 2 + static_cast<int>(dice.below(geometry.dimension == 3 ? 1 : 3)) : 1;
  const double across = std::pow(nodes / (geometry.is_box ? 1 : 3), 1.0 / geometry.dimension) - 1;
  entries["Mesh/Shape"] = kind;
  entries["Mesh/Dimension"] = cat(geometry.dimension);
  entries["Mesh/Subdivisions"] = cat(std::max(2L, std::lround(across / degree)));
  entries["Mesh/Simplices"] = cells == "simplices" ? "true" : "false";
  entries["Discretization/Degree"] = cat(degree);
  if (geometry.dimension > 1) entries["Mesh/Size"] = cat("1, ", geometry.height, geometry.dimension == 3 ? ", 1" : "");
  if (cells == "differences" && geometry.is_box) entries["Discretization/Scheme"] = "finite-difference";
  if (geometry.is_box && dice.below(4) == 0) entries["Mesh/Grading"] = cat(dice.uniform(1, 2.5));
  return geometry;
}

void draw_coefficients(Dice& dice, const RandomMesh& geometry, Entries& entries) {
  const std::string region = one_of(
      dice, {"0", "x > 0.45", "abs(x - 0.5) < 0.1", "mod(floor(14*x), 4) == 2", "(x - 0.4)^2 + (y/h - 0.5)^2 < 0.06",
             "sin(11*x)*cos(9*y/h + 7*z) > 0.2", "random(floor(7*x + 0.1), floor(7*y/h + 0.1)) < 0.4"});
  std::string diffusion = cat("(", region, " ? ", dice.logarithmic(1e-8, 1e8), " : 1)");
  if (geometry.dimension > 1 && dice.below(3) == 0) {
    const double weak = dice.logarithmic(1e-4, 1);
    const double angle = entries["Discretization/Scheme"] == "finite-difference" ? 0 : dice.uniform(0, M_PI);
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    const std::string xx = all_digits(c * c + weak * s * s);
    const std::string xy = all_digits(c * s * (1 - weak));
    const std::string yy = all_digits(s * s + weak * c * c);
    if (angle == 0)
      diffusion += cat(" * [", xx, ", ", yy, geometry.dimension == 3 ? ", 1]" : "]");
    else if (geometry.dimension == 2)
      diffusion += cat(" * [", xx, ", ", xy, "; ", xy, ", ", yy, "]");
    else
      diffusion += cat(" * [", xx, ", ", xy, ", 0; ", xy, ", ", yy, ", 0; 0, 0, 1]");
  }
  entries["Equation/Constants"] = cat("h = ", geometry.height);
  entries["Equation/Diffusion"] = diffusion;
  if (dice.below(4) == 0) entries["Equation/Potential"] = cat(dice.logarithmic(1e-8, 1e2));
}

void draw_boundary(Dice& dice, const RandomMesh& geometry, Entries& entries) {
  const std::string kind = one_of(dice, {"held", "insulated", "mixed", "robin", "periodic", "data"});
  const char* side = entries.count("Mesh/File") > 0 ? "1" : "0";
  if (kind == "insulated" || kind == "mixed" || kind == "periodic") entries["Boundary/Neumann"] = "all: 0";
  if (kind == "mixed") entries["Boundary/Dirichlet"] = cat(side, ": 0");
  if (kind == "robin") entries["Boundary/Robin"] = cat("all: ", dice.logarithmic(1e-5, 1e3), ", 0");
  if (kind == "periodic" && geometry.is_box) entries["Boundary/Periodic"] = "x";
  if (kind == "data") entries["Boundary/Dirichlet"] = cat("all: ", dice.logarithmic(1e-3, 1e3), " * cos(3*x + y/h)");
}

}  // namespace

Entries draw_problem(Dice& dice, double nodes, const std::string& mesh_file) {
  Entries entries;
  const RandomMesh geometry = draw_mesh(dice, nodes, mesh_file, entries);
  draw_coefficients(dice, geometry, entries);
  draw_boundary(dice, geometry, entries);
  entries["Equation/Source"] = one_of(
      dice, {"1 + x", "x - 0.5", "cos(40*x)", "sign(x - 0.3) + y/h", "random(x, y, z) - 0.5", "exp(-60*(x - 0.7)^2)"});
  const std::size_t range = dice.below(8);
  entries["Equation/Alpha"] = range < 2 ? "1" : cat(range == 2 ? dice.uniform(1, 2.5) : dice.uniform(0.05, 1));
  entries["Equation/Reaction"] = dice.below(2) == 0 ? "0" : cat(dice.logarithmic(1e-3, 1e3));
  entries["Method/Tolerance"] = cat(dice.logarithmic(1e-10, 1e-2));
  return entries;
}

}  // namespace specfrac
