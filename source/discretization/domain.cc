// Reads or builds the mesh, estimates its memory, and makes the space that the scheme calls for.

#include "discretization/domain.h"

#include <unistd.h>

#include "discretization/finite_differences.h"
#include "discretization/finite_elements.h"
#include "formats/mesh_file.h"
#include "mesh/flat_shape.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The memory of all machines that the ranks run on.
double available_bytes(const Communicator& comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int ranks_here = Communicator(machine).size();
  MPI_Comm_free(&machine);
  return comm.sum(static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)) /
                  ranks_here);
}

}  // namespace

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

void Domain::check_size(const Parameters& parameters) const {
  if (const std::string obstacle = obstacle_to_refinement(0); !obstacle.empty())
    parameters.reject(refinements_ > 0 || !settings_.file.empty() ? "Mesh/Refinements" : "Mesh/Subdivisions", obstacle);
}

std::string Domain::obstacle_to_refinement(double further) const {
  // Peak memory per cell and per node of the batched solver, rounded down from measurements.
  const int dimension = traits_.dimension;
  const double cells = n_cells_ * std::pow(2.0, further * dimension);
  const double nodes = cells * std::pow(degree_, dimension) / (!traits_.has_simplices ? 1 : dimension == 2 ? 2 : 6);
  const double copies = traits_.has_simplices || dimension == 1 ? comm_.size() : 1;
  const double bytes = nodes * (300 + 100 * dimension) + (uses_differences() ? 0 : cells * copies * 150 * dimension);
  const double available = available_bytes(comm_);
  if (bytes > available)
    return cat("the mesh would have ", scientific(cells, 1), " cells and need about ", scientific(bytes / 1e9, 1),
               " GB of memory, but there are ", fixed(available / 1e9, 0), " GB; refine less, or use more machines");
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
  const bool is_enriched = degree > degree_;
  const bool is_lumped = is_enriched ? !traits_.has_simplices : scheme_ == Discretization::lumped;
  auto space = std::make_unique<FiniteElements>(mesh(), traits_, degree, is_lumped);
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
