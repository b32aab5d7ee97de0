// The choice of mesh and discretization, and their state during a run.

#pragma once

#include "base/choices.h"
#include "discretization/space.h"

namespace specfrac {

enum class Discretization { lumped, consistent, finite_difference };
constexpr Named<Discretization> discretizations[] = {{"lumped", Discretization::lumped},
                                                     {"consistent", Discretization::consistent},
                                                     {"finite-difference", Discretization::finite_difference}};

/// The mesh of a run as it is refined, and the spaces on it: the sections "Mesh" and "Discretization".
class Domain {
 public:
  static void declare(Parameters& parameters);

  /// Reads the mesh file. Nothing large is built before the first space is asked for.
  Domain(const Communicator& comm, const Parameters& parameters);

  const Communicator& comm() const { return comm_; }
  const MeshSettings& settings() const { return settings_; }
  Discretization scheme() const { return scheme_; }
  int degree() const { return degree_; }
  const MeshTraits& traits() const { return traits_; }
  /// What a run keeps on the mesh.
  struct Use {
    std::size_t n_species;
    bool has_enriched_space;
  };
  /// Throws InputError if the first mesh would not fit into memory. Collective.
  void check_size(const Parameters& parameters, const Use& use) const;
  /// Why the run would not fit into memory after further uniform refinements, or nothing. Collective.
  std::string obstacle_to_refinement(double further, const Use& use) const;

  std::unique_ptr<Space> space() { return make_space(degree_); }
  /// The elements of the next degree on the same cells.
  std::unique_ptr<Space> enriched_space() { return make_space(degree_ + 1); }

  void refine();
  void adapt(const std::vector<Mark>& marks);

 private:
  std::unique_ptr<Space> make_space(int degree);
  Mesh& mesh();
  double nodes_per_cell(int degree) const;
  /// Of one species, with its matrices and its solver.
  double bytes_per_cell(int degree) const;
  bool is_lumped(int degree) const;
  bool uses_differences() const { return scheme_ == Discretization::finite_difference; }

  Communicator comm_;
  MeshSettings settings_;
  Discretization scheme_;
  int degree_;
  MeshData data_;
  MeshTraits traits_;
  double n_cells_ = 0;
  int refinements_;
  std::unique_ptr<Mesh> mesh_;
};

}  // namespace specfrac
