// The choice of mesh and discretization, and their state during a run.

#pragma once

#include <set>

#include "base/choices.h"
#include "domain/feature_search.h"
#include "domain/mesh_files.h"
#include "geometry/kinks.h"
#include "layers/layers.h"
#include "spaces/space.h"

namespace specfrac {

enum class Discretization { lumped, consistent, finite_difference };
constexpr Named<Discretization> discretizations[] = {{"lumped", Discretization::lumped},
                                                     {"consistent", Discretization::consistent},
                                                     {"finite-difference", Discretization::finite_difference}};

constexpr int highest_degree(int dimension) { return dimension == 3 ? 6 : 12; }

/// The degree, the layers and the local refinement of the next cycle of an hp study.
struct HpStep {
  int degree;
  std::vector<int> layers;  ///< for each target
  int softness;             ///< of their grading
  std::vector<Mark> marks;
};

/// The mesh of a run as it is refined, and the spaces on it: the sections "Mesh" and "Discretization". It may
/// be copied only before its first space.
class Domain {
 public:
  static void declare(Parameters& parameters);

  /// Reads the mesh file. Nothing large is built before the first space is asked for.
  Domain(const Communicator& comm, const Parameters& parameters, MeshFiles& files);

  /// What a study will do with the mesh.
  struct Use {
    bool estimates = false;
    bool adapts = false;
    bool is_hp = false;
    bool may_transform = false;  ///< which spares the memory of multigrid
    bool moves = false;          ///< whether it adapts during a run in time
  };
  /// These three come before the first space.
  void set_equation(const Equation& equation);
  void set_use(const Use& use);
  void set_note(std::function<void(const std::string&)> note) { note_ = std::move(note); }

  const Communicator& comm() const { return comm_; }
  const MeshSettings& settings() const { return settings_; }
  Discretization scheme() const { return scheme_; }
  int degree() const { return degree_; }
  bool is_hp() const { return use_.is_hp; }
  bool moves() const { return use_.moves; }
  /// Of the mesh as it was given.
  const MeshTraits& traits() const { return traits_; }
  /// Null unless a formula names an array of the mesh file.
  const std::shared_ptr<MeshFields>& fields() const { return fields_; }
  /// Whether its triangles or tetrahedra become quadrilaterals or hexahedra, which can do more.
  bool splits_simplices() const;
  /// Nothing if it is no uniform box, or will not stay one.
  std::optional<BoxGrid> box_grid() const;

  /// Throws InputError if the first mesh would not fit into memory. Collective.
  void check_size(const Parameters& parameters) const;
  /// Why the run would not fit into memory after further uniform refinements, or nothing. Collective.
  std::string obstacle_to_refinement(double further, bool estimates) const;

  std::unique_ptr<Space> space();
  /// The elements on the same cells that the estimate compares with: of the next degree, or for hp of the one before.
  std::unique_ptr<Space> companion_space();

  void refine();
  void adapt(const std::vector<Mark>& marks);
  /// These serve a study with an estimate, once it has a space. A mesh that adapts never hides any. Collective.
  bool hides_features() { return search_->narrow_cells(*mesh_).has_value(); }
  const ShapeDoubt& shape_doubt() const { return shape_doubt_; }

  /// These serve a mesh that moves, once it has a space. The keys of all cells that have children, ascending, tell it.
  std::vector<std::uint64_t> divided_cells() const;
  void return_to(const std::vector<std::uint64_t>& divided);
  void return_to_first_mesh();
  /// Why the run would not fit into memory on the cells that adapt() has made, or nothing. Collective.
  std::string obstacle_to_adapted_mesh();
  bool may_coarsen(const CellPath& path) const;

  /// These serve an hp study, once it has a space.
  const Layering& layering() const { return *layering_; }
  const std::vector<int>& layers() const { return layers_; }
  int softness() const { return softness_; }
  std::vector<AxisTargets> cell_targets() const { return mesh_->cell_targets(); }
  void take(const HpStep& step);

 private:
  bool has_layers() const { return settings_.layers > 0 || use_.is_hp; }
  bool uses_differences() const { return scheme_ == Discretization::finite_difference; }
  int companion_degree() const { return degree_ + (use_.is_hp ? -1 : 1); }
  bool is_lumped(int degree) const;
  std::vector<PeriodicLink> periodic_links(const MeshData& mesh) const;
  void count_cells(GlobalIndex cells);
  /// Whether the mesh is and stays a grid of degree 1.
  bool is_plain_box() const;
  /// The estimate's companion needs deal.II's numbering.
  bool has_box_mesh() const { return is_plain_box() && !use_.estimates; }
  /// Whether each rank refines its own part of the simplices. Only deal.II can adapt them, or mix them with others.
  bool distributes_simplices() const;
  int higher_degree_for(double cells) const;
  void prepare_to_move(bool is_curved);
  void build_simplex_mesh();
  void build_mesh();
  SingularHints singular_hints() const;
  void cut_layers();
  void resolve_narrow_features();
  std::unique_ptr<Space> make_elements();

  Communicator comm_;
  MeshSettings settings_;
  Discretization scheme_;
  int degree_;
  bool chooses_degree_;
  int refinements_;
  MeshTraits traits_;
  std::shared_ptr<const MeshData> file_;  ///< only while the mesh may be built anew
  std::shared_ptr<MeshFields> fields_;
  Equation equation_;
  Use use_;
  std::function<void(const std::string&)> note_;
  double n_cells_ = 0;
  bool has_counted_cells_ = false;  ///< before that, n_cells_ leaves out the split and the layers
  std::vector<PeriodicLink> links_;
  std::shared_ptr<Mesh> mesh_;
  bool is_adapted_ = false;
  std::optional<FeatureSearch> search_;
  ShapeDoubt shape_doubt_;

  std::optional<std::vector<std::uint64_t>> first_divided_;
  bool keeps_first_cells_ = false;
  int least_depth_ = 0;

  std::optional<Layering> layering_;
  std::vector<int> layers_;
  int softness_ = 0;
  std::set<std::uint64_t> refined_cells_;  ///< their keys, by which the refinement outlasts a change of the layers
};

}  // namespace specfrac
