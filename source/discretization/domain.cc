// Reads or builds the mesh, estimates its memory, and makes the space that the scheme calls for.

#include "discretization/domain.h"

#include "base/memory.h"
#include "discretization/finite_differences.h"
#include "discretization/finite_elements.h"
#include "formats/mesh_file.h"
#include "mesh/flat_shape.h"
#include "specfrac/base/error.h"

namespace specfrac {

void Domain::declare(Parameters& parameters) {
  MeshSettings::declare(parameters);
  declare_choice(parameters, "Discretization/Scheme", discretizations,
                 "Finite elements with a diagonal or with the full mass matrix, or finite differences on a box.");
  parameters.declare("Discretization/Degree", "1", Rule::integer(1, 4),
                     "The polynomial degree of the elements. Up to 4 on lines, quadrilaterals and hexahedra. Simplices "
                     "allow 2, with the consistent scheme.");
}

Domain::Domain(const Communicator& comm, const Parameters& parameters)
    : comm_(comm),
      settings_(MeshSettings::read(parameters)),
      scheme_(chosen(parameters, "Discretization/Scheme", discretizations).value),
      degree_(parameters.integer("Discretization/Degree")),
      refinements_(settings_.refinements) {
  if (settings_.file.empty()) {
    data_.traits = settings_.traits();
    n_cells_ = settings_.coarse_cells();
  } else {
    comm.agree([&] {
      try {
        data_ = parse_mesh(settings_.file, read_bytes(settings_.file));
      } catch (const InputError& error) {
        throw InputError(cat(parameters.entry("Mesh/File").origin, ": Mesh/File: ", error.what()));
      }
    });
    n_cells_ = static_cast<double>(data_.cells.size());
  }
  traits_ = data_.traits;
  n_cells_ *= std::pow(2.0, refinements_ * traits_.dimension);
}

void Domain::check_size(const Parameters& parameters, const Use& use) const {
  if (const std::string obstacle = obstacle_to_refinement(0, use); !obstacle.empty())
    parameters.reject(refinements_ > 0 || !settings_.file.empty() ? "Mesh/Refinements" : "Mesh/Subdivisions", obstacle);
}

bool Domain::is_lumped(int degree) const {
  return degree > degree_ ? !traits_.has_simplices : scheme_ != Discretization::consistent;
}

double Domain::nodes_per_cell(int degree) const {
  return std::pow(degree, traits_.dimension) / (!traits_.has_simplices ? 1 : traits_.dimension == 2 ? 2 : 6);
}

/// The constants are rounded down from the peaks of measured runs with the batched solver.
double Domain::bytes_per_cell(int degree) const {
  const int dimension = traits_.dimension;
  double couplings = std::pow(degree + 2, dimension);  // of a node, on average
  if (traits_.has_simplices)
    couplings = dimension == 2 ? (degree == 1 ? 7 : 11.5) : (degree == 1 ? 15 : 29);
  else if (uses_differences() || (is_lumped(degree) && degree > 1))
    couplings = dimension * (degree + 1) + 1;  // along the axes only
  return nodes_per_cell(degree) * (300 + couplings * (is_lumped(degree) ? 20 : degree == 1 ? 30 : 47));
}

std::string Domain::obstacle_to_refinement(double further, const Use& use) const {
  const int dimension = traits_.dimension;
  const double cells = n_cells_ * std::pow(2.0, further * dimension);
  const double nodes = cells * nodes_per_cell(degree_);
  const double of_mesh = uses_differences()      ? 0
                         : traits_.has_simplices ? (dimension == 2 ? 220 : 550)
                                                 : std::array{170, 450, 900}[dimension - 1];
  const double copies = traits_.has_simplices || dimension == 1 ? comm_.size() : 1;
  const double of_species = bytes_per_cell(degree_) + (use.has_enriched_space ? bytes_per_cell(degree_ + 1) : 0);
  const double bytes = cells * (copies * of_mesh + static_cast<double>(use.n_species) * of_species);
  if (const std::string shortage = memory_shortage(comm_, bytes / comm_.size()); !shortage.empty())
    return cat("the mesh would have ", scientific(cells, 1), " cells and ", shortage,
               "; refine less, or ask for more memory or machines");
  if (nodes > (uses_differences() && dimension > 1 ? 2e8 * comm_.size() : 2e9))
    return cat("the mesh would have ", scientific(nodes, 1), " nodes, too many for 32-bit indices; refine less");
  return "";
}

Mesh& Domain::mesh() {
  if (!mesh_) {
    if (settings_.file.empty() && !settings_.is_curved()) data_ = flat_shape(settings_);
    mesh_ = make_mesh(comm_, settings_, std::move(data_));
    mesh_->refine(refinements_);
  }
  return *mesh_;
}

std::unique_ptr<Space> Domain::make_space(int degree) {
  if (uses_differences()) return make_finite_differences(comm_, settings_, refinements_);
  auto space = std::make_unique<FiniteElements>(mesh(), traits_, degree, is_lumped(degree));
  n_cells_ = static_cast<double>(space->n_cells());
  return space;
}

void Domain::refine() {
  ++refinements_;
  n_cells_ *= 1 << traits_.dimension;
  if (mesh_) mesh_->refine(1);
}

void Domain::adapt(const std::vector<Mark>& marks) { mesh().adapt(marks); }

}  // namespace specfrac
