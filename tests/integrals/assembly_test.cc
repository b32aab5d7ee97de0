// Our S, consistent M and F equal those of deal.II's FEValues and AffineConstraints, to rounding.

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_description.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "output/files.h"
#include "support/textbook.h"

namespace specfrac {
namespace {

constexpr double rounding = 1e-13;

/// The matrices and the load must agree in every entry, relative to the largest.
void expect_equal(const TextbookSystem& theirs, const Space& space, const Case& problem) {
  const System ours(space, problem.equation.species[0], problem.equation);
  const Communicator& comm = space.comm();
  std::vector<dealii::types::global_dof_index> index;
  for (const Point& point : comm.gather_all(ours.unknowns().pick(space.nodes().points)))
    for (const auto& [number, place] : theirs.unknowns)
      if (norm(place - point) < 1e-12) index.push_back(number);
  ASSERT_EQ(index.size(), ours.pencil().partition().size());
  ASSERT_EQ(std::set(index.begin(), index.end()).size(), theirs.unknowns.size());

  const auto expect_near = [&](const char* name, const Vector& own, const auto& expected, double scale) {
    const Vector all = comm.gather_all(own);
    double largest = 0;
    for (std::size_t i = 0; i < all.size(); ++i)
      largest = std::max(largest, std::isnan(all[i]) ? HUGE_VAL : std::abs(all[i] - expected(index[i])));
    EXPECT_LE(largest, rounding * scale) << name;
  };
  expect_near("F", ours.source_load(0), theirs.load, theirs.load.linfty_norm());

  const Pencil& pencil = ours.pencil();
  const double stiffness_scale = theirs.stiffness.linfty_norm();
  const double mass_scale = theirs.mass.linfty_norm();
  dealii::Vector<double> row_sums(theirs.load.size());
  for (GlobalIndex j = 0; j < pencil.partition().size(); ++j) {
    Vector unit(pencil.n_owned(), 0);
    if (pencil.partition().owns(j)) unit[j - pencil.partition().first()] = 1;
    expect_near(
        "S", pencil.stiffness() * unit, [&](auto i) { return theirs.stiffness.el(i, index[j]); }, stiffness_scale);
    expect_near(
        "M", pencil.mass_times(unit), [&](auto i) { return theirs.mass.el(i, index[j]); }, mass_scale);
    for (const auto i : index) row_sums(i) += theirs.stiffness.el(i, index[j]);
  }
  // The batched solver takes these in place of the diagonal.
  expect_near("S 1", pencil.row_sums, row_sums, stiffness_scale);
}

/// A mesh file of the cells and the boundary faces, which is how the mesh reaches our side.
template <int dim, int spacedim>
std::string as_ucd(const dealii::Triangulation<dim, spacedim>& triangulation) {
  std::string nodes;
  for (unsigned int v = 0; v < triangulation.n_vertices(); ++v) {
    const Point x = to_point(triangulation.get_vertices()[v]);
    nodes += cat(v, " ", all_digits(x[0]), " ", all_digits(x[1]), " ", all_digits(x[2]), "\n");
  }
  std::string elements;
  int count = 0;
  const auto add = [&](const auto& element, int dimension, int group) {
    const int corners = static_cast<int>(element->n_vertices());
    const bool is_cube = corners == 1 << dimension;
    elements += cat(count++, " ", group, " ",
                    dimension == 1   ? "line"
                    : dimension == 2 ? (is_cube ? "quad" : "tri")
                                     : (is_cube ? "hex" : "tet"));
    for (int c = 0; c < corners; ++c)
      elements += cat(" ", element->vertex_index(is_cube ? swap_corner_order(cube_of_dimension(dimension), c) : c));
    elements += '\n';
  };
  for (const auto& cell : triangulation.active_cell_iterators()) {
    add(cell, dim, 1);
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f)) add(cell->face(f), dim - 1, cell->face(f)->boundary_id());
  }
  return cat(triangulation.n_vertices(), " ", count, " 0 0 0\n", nodes, elements);
}

/// The unit box, bent so that no cell is a parallelogram, and lifted to a saddle if it is a surface.
template <int dim, int spacedim>
void make_bent_box(dealii::Triangulation<dim, spacedim>& triangulation, bool has_simplices) {
  dealii::Triangulation<dim> flat;
  if (has_simplices)
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(flat, dim == 2 ? 4 : 2);
  else
    dealii::GridGenerator::subdivided_hyper_cube(flat, dim == 2 ? 4 : 2);
  std::vector<dealii::Point<spacedim>> vertices;
  for (const auto& vertex : flat.get_vertices()) {
    const auto [x, y, z] = to_point(vertex);
    const double lift = dim < spacedim ? 0.7 * x * x - 0.5 * y * y + 0.3 * x * y : 0.1 * x * y;
    vertices.push_back(
        to_deal<spacedim>({x + 0.2 * x * std::sin(2 * y + z), y + 0.1 * std::sin(3 * x * y + z), z + lift}));
  }
  std::vector<dealii::CellData<dim>> cells;
  for (const auto& cell : flat.active_cell_iterators()) {
    auto& data = cells.emplace_back(cell->n_vertices());
    for (const unsigned int v : cell->vertex_indices()) data.vertices[v] = cell->vertex_index(v);
  }
  triangulation.create_triangulation(vertices, cells, dealii::SubCellData());
  for (const auto& face : triangulation.active_face_iterators())
    if (face->at_boundary()) face->set_boundary_id(face->center()[0] < 1e-9 ? dirichlet_id : robin_id);
}

bool is_to_be_refined(const Point& centre) { return centre[0] + centre[1] + centre[2] / 2 < 0.8; }

/// Refines the same cells on both sides.
template <int dim, int spacedim>
void refine_corner(dealii::Triangulation<dim, spacedim>& triangulation, Domain& domain) {
  for (const auto& cell : triangulation.active_cell_iterators())
    if (is_to_be_refined(to_point(cell->center()))) cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  refine_where(domain, is_to_be_refined);
}

/// The parameter is the degree.
class Assembly : public testing::TestWithParam<int> {
 protected:
  ~Assembly() override { std::filesystem::remove(file_); }

  template <int dim, int spacedim>
  void compare(const dealii::Triangulation<dim, spacedim>& triangulation, Case& problem, bool has_hanging_nodes) {
    TextbookSystem theirs;
    assemble_textbook(triangulation, GetParam(), theirs);
    ASSERT_EQ(theirs.has_hanging_nodes, has_hanging_nodes);
    expect_equal(theirs, *problem.domain.space(), problem);
  }

  template <int dim, int spacedim>
  void compare_on_bent_box(bool has_simplices, int local_refinements, int uniform_refinements = 0) {
    using Triangulation = dealii::Triangulation<dim, spacedim>;
    // p4est also balances the levels across vertices.
    Triangulation triangulation(has_simplices ? Triangulation::none
                                              : Triangulation::limit_level_difference_at_vertices);
    make_bent_box(triangulation, has_simplices);
    write_file(file_, as_ucd(triangulation));
    Log log(false);
    Case ours(Communicator(),
              parameters_from(textbook_entries(spacedim, true) + degree() + Entries{{"Mesh/File", file_}}), log);
    ours.domain.set_use({false, local_refinements > 0, false});
    ours.domain.space();
    for (int round = 0; round < local_refinements; ++round) refine_corner(triangulation, ours.domain);
    for (int round = 0; round < uniform_refinements; ++round) {
      triangulation.refine_global();
      ours.domain.refine();
    }
    compare(triangulation, ours, local_refinements > 0);
  }

  static Entries degree() { return {{"Discretization/Degree", cat(GetParam())}}; }

 private:
  std::string file_ = cat(testing::TempDir(), "specfrac-assembly-", getpid(), ".inp");
};

TEST_P(Assembly, QuadrilateralsWithHangingNodes) { compare_on_bent_box<2, 2>(false, 2); }
TEST_P(Assembly, Hexahedra) { compare_on_bent_box<3, 3>(false, 0); }
TEST_P(Assembly, HexahedraWithHangingNodes) { compare_on_bent_box<3, 3>(false, 1); }
TEST_P(Assembly, Triangles) { compare_on_bent_box<2, 2>(true, 0); }
TEST_P(Assembly, RefinedTriangles) { compare_on_bent_box<2, 2>(true, 0, 1); }
TEST_P(Assembly, TrianglesWithHangingNodes) { compare_on_bent_box<2, 2>(true, 1); }
TEST_P(Assembly, Tetrahedra) { compare_on_bent_box<3, 3>(true, 0); }
TEST_P(Assembly, SurfaceOfQuadrilateralsWithHangingNodes) { compare_on_bent_box<2, 3>(false, 1); }
TEST_P(Assembly, SurfaceOfTriangles) { compare_on_bent_box<2, 3>(true, 0); }

TEST_P(Assembly, SphereWithCurvedCells) {
  dealii::Triangulation<2, 3> triangulation;
  dealii::GridGenerator::hyper_sphere(triangulation);
  triangulation.refine_global(2);
  Assembled ours(textbook_entries(3, false) + degree() + Entries{{"Mesh/Shape", "sphere"}, {"Mesh/Refinements", "2"}});
  compare(triangulation, ours.problem, false);
}

/// With an estimate the box is deal.II's, and takes the general assembly that the tests above cover.
TEST(BoxElements, EqualTheGeneralElements) {
  for (const auto& [dimension, diffusion] :
       {std::pair{"1", "3"}, {"2", "[2, 0.3]"}, {"3", "[1, 5, 0.2]"}, {"3", "1"}, {"2", "[2, x; x, 3]"}}) {
    for (const char* scheme : {"lumped", "consistent"}) {
      const Parameters parameters = parameters_from({{"Mesh/Dimension", dimension},
                                                     {"Mesh/Subdivisions", "5"},
                                                     {"Mesh/Grading", diffusion[0] == '1' ? "1" : "1.7"},
                                                     {"Discretization/Scheme", scheme},
                                                     {"Equation/Diffusion", diffusion},
                                                     {"Equation/Potential", "1 + x"},
                                                     {"Boundary/Robin", "left: 2, 0"}});
      std::array<Vector, 2> results;
      for (const bool estimates : {false, true}) {
        Log log(false);
        Case problem(Communicator(), parameters, log);
        problem.domain.set_use({estimates, false, false});
        const std::unique_ptr<Space> space = problem.domain.space();
        const System system(*space, problem.equation.species[0], problem.equation);
        const Vector v = system.pencil().solve_mass(system.noise_load(1));
        for (const Vector& image : {system.pencil().stiffness() * v, system.pencil().stiffness_times(v),
                                    system.pencil().mass_times(v), system.source_load(0)})
          results[estimates ? 1 : 0].push_back(dot(space->comm(), image, system.noise_load(2)));
      }
      for (std::size_t k = 0; k < results[0].size(); ++k)
        EXPECT_NEAR(results[0][k] / results[1][k], 1, 1e-10) << scheme << diffusion;
    }
  }
}

/// The first is assembled and restricted together with the stiffness, and the second by itself.
TEST(ConsistentMass, OfThePencilEqualsThatOfTheLoads) {
  for (const char* dimension : {"2", "3"}) {
    for (const char* has_simplices : {"false", "true"}) {
      for (const Entries& sides :
           {Entries{}, Entries{{"Boundary/Dirichlet", "left: 1 + y"}}, Entries{{"Boundary/Periodic", "x"}}}) {
        const Assembled assembled(sides + Entries{{"Mesh/Dimension", dimension},
                                                  {"Mesh/Simplices", has_simplices},
                                                  {"Mesh/Subdivisions", "4"},
                                                  {"Mesh/Refinements", "0"},
                                                  {"Discretization/Scheme", "consistent"}});
        const Vector v = assembled.pencil().white_noise(1);
        const Vector expected = assembled.system.load_of(assembled.system.unknowns().to_nodes(v));
        Vector error = assembled.pencil().mass_times(v);
        add_scaled(error, -1, expected);
        const Communicator& comm = assembled.pencil().comm();
        EXPECT_LE(largest_magnitude(comm, error), rounding * largest_magnitude(comm, expected))
            << dimension << has_simplices;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Degree, Assembly, testing::Values(1, 2));

}  // namespace

}  // namespace specfrac
