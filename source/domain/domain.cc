// Reads or builds the mesh, splits it and cuts its layers, and makes the space that the scheme calls for.

#include "domain/domain.h"

#include <utility>

#include "domain/data_fitting.h"
#include "domain/footprint.h"
#include "domain/mesh_sharing.h"
#include "domain/poles.h"
#include "geometry/geometry.h"
#include "geometry/periodic_links.h"
#include "integrals/jumps.h"
#include "layers/subdivision.h"
#include "mesh/box_mesh.h"
#include "mesh/flat_shape.h"
#include "mesh/periodic_balance.h"
#include "mesh/simplex_mesh.h"
#include "spaces/box_elements.h"
#include "spaces/finite_differences.h"
#include "spaces/finite_elements.h"
#include "spaces/linear_simplices.h"
#include "specfrac/base/error.h"
#include "systems/box_operator.h"

namespace specfrac {
namespace {

/// Whether any formula but the initial value depends on the place.
bool has_local_data(const Species& species) {
  std::vector<Expression> data = species.data_in_time();
  for (const Field* field : {&species.diffusion, &species.potential})
    data.insert(data.end(), field->pieces.begin(), field->pieces.end());
  for (const BoundaryCondition& condition : species.conditions) data.push_back(condition.robin);
  return std::any_of(data.begin(), data.end(), std::mem_fn(&Expression::may_hide_features));
}

}  // namespace

void Domain::declare(Parameters& parameters) {
  MeshSettings::declare(parameters);
  declare_choice(parameters, "Discretization/Scheme", discretizations,
                 "Finite elements with a diagonal or with the full mass matrix, or finite differences on a box.");
  parameters.declare(
      "Discretization/Degree", "auto", Rule::integer(1, highest_degree(2)).or_auto(1),
      cat("The polynomial degree of the elements, in 3D up to ", highest_degree(3),
          ". Above 1, or above 2 with the consistent scheme, simplices are split into quadrilaterals "
          "or hexahedra. auto is 1, but a mesh that adapts in time takes 3, or 2 if it is large from the start."));
}

Domain::Domain(const Communicator& comm, const Parameters& parameters, MeshFiles& files)
    : comm_(comm),
      settings_(MeshSettings::read(parameters)),
      scheme_(chosen(parameters, "Discretization/Scheme", discretizations).value),
      degree_(parameters.integer("Discretization/Degree")),
      chooses_degree_(parameters.is_auto("Discretization/Degree")),
      refinements_(settings_.refinements) {
  if (settings_.file.empty()) {
    traits_ = settings_.traits();
    n_cells_ = settings_.coarse_cells();
  } else {
    try {
      file_ = files.read(comm, settings_);
    } catch (const InputError& error) {
      throw InputError(cat(parameters.entry("Mesh/File").origin, ": Mesh/File: ", error.what()));
    }
    traits_ = file_->traits;
    fields_ = files.fields(comm, settings_, parameters);
    n_cells_ = comm.max(static_cast<double>(file_->cells.size()));
  }
  n_cells_ *= std::pow(2.0, refinements_ * traits().dimension);
}

void Domain::set_equation(const Equation& equation) { equation_ = equation; }

void Domain::set_use(const Use& use) {
  use_ = use;
  if (!(use.estimates || use.moves) || uses_differences()) return;
  const int dimension = traits().dimension;
  const bool is_curved = settings_.is_curved() || comm_.any(file_ && !file_->middles.empty());
  if (use.moves) prepare_to_move(is_curved);
  const bool has_cubes_only = !traits_.has_simplices || splits_simplices();
  search_.emplace(equation_, !is_curved || !has_cubes_only ? 1 : dimension == 3 ? 2 : 4);
  if (file_ && comm_.is_root()) shape_doubt_ = doubt_from_kinks(*file_);
  shape_doubt_ = {comm_.max(shape_doubt_.distance), comm_.max(shape_doubt_.extent)};
  if (use.is_hp) degree_ = std::max(degree_, higher_degree_for(n_cells_));
}

/// Estimates are sharp from degree 3 on. A mesh that is fine from the start does with degree 2.
int Domain::higher_degree_for(double cells) const {
  const int dimension = traits().dimension;
  const double cubic_nodes = cells * (traits().has_simplices ? dimension + 1 : 1) * std::pow(3, dimension);
  return cubic_nodes > (dimension == 3 ? 1e4 : 5e4) ? 2 : 3;
}

/// The errors of the cells come from u alone. So they miss the shape of the domain, and data that have not yet acted.
void Domain::prepare_to_move(bool is_curved) {
  const int dimension = traits().dimension;
  keeps_first_cells_ = is_curved || std::any_of(equation_.species.begin(), equation_.species.end(), has_local_data);
  const double coarse_cells = std::ldexp(n_cells_, -refinements_ * dimension);
  if (chooses_degree_) degree_ = higher_degree_for(keeps_first_cells_ ? n_cells_ : coarse_cells);
  // A cell needs neighbours to show its error, and a mesh needs nodes inside.
  least_depth_ = std::max(static_cast<int>(std::ceil(2 - std::log2(coarse_cells) / dimension)), degree_ == 1 ? 1 : 0);
  while (refinements_ < least_depth_ && n_cells_ < 1 << 2 * dimension) refine();
}

/// deal.II's simplices stop at degree 2, whose lumped mass is not positive. It refines only pure triangles locally, and
/// coarsens none.
bool Domain::splits_simplices() const {
  const int highest = scheme_ == Discretization::consistent && !use_.estimates ? 2 : 1;
  return traits().has_simplices && (has_layers() || use_.moves || degree_ > highest ||
                                    (use_.adapts && (traits().dimension == 3 || traits().has_cubes)));
}

/// A companion of the next degree is lumped for speed. On simplices that is too rough beside a consistent solution.
bool Domain::is_lumped(int degree) const {
  return scheme_ != Discretization::consistent || (degree > degree_ && (!traits().has_simplices || splits_simplices()));
}

void Domain::count_cells(GlobalIndex cells) {
  n_cells_ = static_cast<double>(cells);
  has_counted_cells_ = true;
}

void Domain::check_size(const Parameters& parameters) const {
  if (const std::string obstacle = obstacle_to_refinement(0, use_.estimates); !obstacle.empty())
    parameters.reject(refinements_ > 0 || !settings_.file.empty() ? "Mesh/Refinements" : "Mesh/Subdivisions", obstacle);
}

std::string Domain::obstacle_to_refinement(double further, bool estimates) const {
  const int dimension = traits().dimension;
  const bool is_split = splits_simplices();
  const double cells =
      n_cells_ * std::pow(2.0, further * dimension) * (is_split && !has_counted_cells_ ? dimension + 1 : 1);
  const double charted = has_layers() && !is_adapted_ ? cells : has_layers() || is_split ? 1 : 0;
  const bool transforms =
      use_.may_transform && !estimates && box_grid() &&
      std::all_of(equation_.species.begin(), equation_.species.end(), [&](const Species& species) {
        return has_separable_coefficients(species, dimension) && !has_robin_side(species, equation_);
      });
  Footprint footprint{dimension,
                      cells,
                      traits().has_simplices && !is_split,
                      distributes_simplices() || has_box_mesh(),
                      uses_differences(),
                      transforms,
                      charted,
                      equation_.species.size(),
                      {{degree_, is_lumped(degree_)}}};
  if (estimates) footprint.spaces.push_back({companion_degree(), is_lumped(companion_degree())});
  return footprint.obstacle(comm_);
}

std::vector<PeriodicLink> Domain::periodic_links(const MeshData& mesh) const {
  std::vector<PeriodicLink> links = equation_.periodic_links;
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  for (const int axis : equation_.periodic_axes)
    if (!mesh.nodes.empty()) links.push_back(link_along(axis, box));
  return links;
}

bool Domain::is_plain_box() const {
  return settings_.is_box() && !traits_.has_simplices && degree_ == 1 && !has_layers() && !use_.adapts;
}

bool Domain::distributes_simplices() const {
  return traits_.has_simplices && !traits_.has_cubes && !use_.adapts && !splits_simplices();
}

void Domain::build_simplex_mesh() {
  std::shared_ptr<const MeshData> mesh = std::exchange(file_, nullptr);
  if (!mesh || comm_.any(!mesh->middles.empty())) {
    MeshData own = mesh ? *mesh : MeshData{};
    own.traits = traits_;
    if (mesh) {
      broadcast(comm_, own);
      add_charts(own, false);
    } else if (traits_.dimension == 2) {
      comm_.on_root([&] { own = flat_shape(settings_); });
    }
    mesh = std::make_shared<const MeshData>(std::move(own));
  }
  mesh_ = make_simplex_mesh(comm_, settings_, *mesh);
  mesh.reset();
  mesh_->refine(refinements_);
}

void Domain::build_mesh() {
  if (distributes_simplices()) return build_simplex_mesh();
  if (has_box_mesh()) {
    mesh_ = make_box_mesh(comm_, settings_);
    return mesh_->refine(refinements_);
  }
  const bool is_recut = has_layers() || splits_simplices();
  // Only then do the children of a curved or graded cell lie just where its own map puts them.
  const bool has_own_shape = is_recut || use_.moves;
  MeshData mesh;
  mesh.traits = traits_;
  int refinements = refinements_;
  if (file_) {
    mesh = *file_;
    broadcast(comm_, mesh);
    if (!is_recut) file_.reset();
  } else if (settings_.is_curved()) {
    if (has_own_shape) mesh = curved_shape(settings_);
  } else if (has_own_shape && settings_.grading != 1) {
    mesh = graded_box(settings_, std::exchange(refinements, 0));
  } else {
    mesh = flat_shape(settings_);
  }
  links_ = periodic_links(mesh);
  if (is_recut || !mesh.middles.empty() || (use_.moves && (settings_.is_curved() || settings_.grading != 1)))
    add_charts(mesh, settings_.is_curved());
  if (!has_layers()) {
    if (is_recut) split_into_cubes(mesh);
    mesh_ = make_mesh(comm_, settings_, std::move(mesh));
    return mesh_->refine(refinements);
  }
  layering_.emplace(std::move(mesh), refinements, singular_hints());
  layers_ = layering_->counts_for(settings_.layers);
  if (note_ && settings_.layers > layering_->most_layers())
    note_(cat("Mesh/Layers = ", settings_.layers, ": double precision allows ", layering_->most_layers(),
              " on this mesh, so it gets those"));
  if (note_ && settings_.layers > 0 && layering_->targets().empty())
    note_("Mesh/Layers has no effect: the mesh has no boundary and no interface");
  cut_layers();
}

SingularHints Domain::singular_hints() const {
  const auto for_any_species = [&all = equation_.species](const auto& holds) {
    return std::any_of(all.begin(), all.end(), holds);
  };
  const auto changes_condition = [=](int tag, int other_tag) {
    return for_any_species([&](const Species& species) {
      return species.conditions[tag].is_dirichlet != species.conditions[other_tag].is_dirichlet;
    });
  };
  std::vector<std::shared_ptr<const CellLocator>> held;
  for (const Species& species : equation_.species)
    for (const BoundaryCondition& condition : species.conditions)
      if (condition.inside) held.push_back(condition.inside);
  const auto is_held = [held](const Point& point) {
    return std::any_of(held.begin(), held.end(), [&](const auto& part) { return part->holds(point); });
  };
  SingularHints hints{links_, jump_test(equation_), is_held, changes_condition};
  if (!use_.is_hp) return hints;
  hints.has_boundary_jump = boundary_jump_test(equation_);
  hints.fit_to_data = [this](MeshData& coarse) {
    std::vector<Pole> poles = put_nodes_on_poles(coarse, equation_, links_);
    fit_to_data(coarse, equation_, links_);
    return poles;
  };
  if (links_.empty() && held.empty() && !may_follow_cells(equation_))
    hints.is_steep = [=](int tag) {
      return for_any_species([&](const Species& species) { return species.conditions[tag].is_dirichlet; });
    };
  return hints;
}

void Domain::cut_layers() {
  mesh_.reset();
  MeshData mesh = layering_->cut(layers_, softness_);
  count_cells(static_cast<GlobalIndex>(mesh.cells.size()));
  if (const std::string obstacle = obstacle_to_refinement(0, use_.estimates); !obstacle.empty())
    throw ComputationError("with its layers, " + obstacle);
  mesh_ = make_mesh(comm_, settings_, std::move(mesh));
}

void Domain::resolve_narrow_features() {
  while (const std::optional<std::vector<Mark>> marks = search_->narrow_cells(*mesh_)) {
    const GlobalIndex before = comm_.total(marks->size());
    adapt(*marks);
    const GlobalIndex cells = comm_.total(mesh_->cell_keys().size());
    if (cells == before) return;  // at the deepest level
    count_cells(cells);
    if (const std::string obstacle = obstacle_to_refinement(0, true); !obstacle.empty())
      throw ComputationError("with cells as narrow as the features of the data, " + obstacle);
  }
}

std::optional<BoxGrid> Domain::box_grid() const {
  if (!is_plain_box() || settings_.grading != 1) return std::nullopt;
  using Stencil = UniformBox::Stencil;
  BoxGrid grid{uses_differences() ? Stencil::differences
               : is_lumped(1)     ? Stencil::lumped
                                  : Stencil::consistent,
               {},
               settings_.size};
  for (int d = 0; d < traits_.dimension; ++d)
    grid.cells.push_back(GlobalIndex{settings_.subdivisions[d]} << refinements_);
  return grid;
}

std::unique_ptr<Space> Domain::make_elements() {
  if (!mesh_) build_mesh();
  if (use_.adapts && search_ && !first_divided_) resolve_narrow_features();
  if (use_.moves && !first_divided_) first_divided_ = divided_cells();
  if (has_box_mesh())
    return make_box_elements(*mesh_, GridBlock(comm_, settings_, refinements_), traits_, is_lumped(1));
  if (degree_ == 1 && traits_.has_simplices && !traits_.has_cubes && !splits_simplices())
    return make_linear_simplices(*mesh_, traits_, is_lumped(1));
  return std::make_unique<FiniteElements>(*mesh_, traits_, degree_, is_lumped(degree_),
                                          DataCare{use_.is_hp || use_.moves, use_.is_hp});
}

std::unique_ptr<Space> Domain::space() {
  std::unique_ptr<Space> space =
      uses_differences() ? make_finite_differences(comm_, settings_, refinements_) : make_elements();
  if (std::optional<BoxGrid> grid = box_grid()) space->set_box_grid(std::move(*grid));
  if (use_.moves) space->set_cell_paths(mesh_->cell_paths());
  count_cells(space->n_cells());
  return space;
}

std::unique_ptr<Space> Domain::companion_space() {
  auto space = std::make_unique<FiniteElements>(*mesh_, traits(), companion_degree(), is_lumped(companion_degree()),
                                                DataCare{true, !use_.moves, true},
                                                degree_ == 1 ? Curving::at_boundary : Curving::throughout);
  if (use_.moves) space->set_cell_paths(mesh_->cell_paths());
  return space;
}

void Domain::refine() {
  ++refinements_;
  n_cells_ *= 1 << traits().dimension;
  // Layers and grading come after the refinement.
  if (!is_adapted_ && !use_.is_hp && (has_layers() || (splits_simplices() && settings_.grading != 1))) mesh_.reset();
  if (mesh_) mesh_->refine(1);
}

void Domain::adapt(const std::vector<Mark>& marks) {
  is_adapted_ = true;
  mesh_->adapt(marks);
  if (!links_.empty() && traits().dimension > 1) balance_periodic_sides(*mesh_, links_);
}

std::vector<std::uint64_t> Domain::divided_cells() const {
  std::set<std::uint64_t> own;
  for (const CellPath& path : mesh_->cell_paths())
    for (int level = path.depth - 1; level >= 0 && own.insert(path.key(level, traits_.dimension)).second;) --level;
  for (const std::uint64_t key : comm_.gather_all(std::vector(own.begin(), own.end()))) own.insert(key);
  return {own.begin(), own.end()};
}

void Domain::return_to(const std::vector<std::uint64_t>& divided) {
  for (std::vector<std::uint64_t> before, now = divided_cells(); now != divided; now = divided_cells()) {
    if (now == std::exchange(before, now)) return;  // they belong to another mesh, which the caller will find
    std::vector<Mark> marks;
    for (const CellPath& path : mesh_->cell_paths()) {
      const auto is_divided = [&](int level) {
        return level < 0 || std::binary_search(divided.begin(), divided.end(), path.key(level, traits_.dimension));
      };
      marks.push_back(is_divided(path.depth) ? Mark::refine : is_divided(path.depth - 1) ? Mark::keep : Mark::coarsen);
    }
    mesh_->adapt(marks);
  }
}

std::string Domain::obstacle_to_adapted_mesh() {
  count_cells(comm_.total(mesh_->cell_keys().size()));
  return obstacle_to_refinement(0, use_.estimates);
}

void Domain::return_to_first_mesh() {
  if (first_divided_) return_to(*first_divided_);
}

bool Domain::may_coarsen(const CellPath& path) const {
  return path.depth > least_depth_ &&
         !(keeps_first_cells_ && std::binary_search(first_divided_->begin(), first_divided_->end(),
                                                    path.key(path.depth - 1, traits_.dimension)));
}

void Domain::take(const HpStep& step) {
  degree_ = step.degree;
  std::vector<std::uint64_t> keys = mesh_->cell_keys();
  std::vector<std::uint64_t> marked;
  for (std::size_t c = 0; c < keys.size(); ++c)
    if (step.marks[c] == Mark::refine) marked.push_back(keys[c]);
  for (const std::uint64_t key : comm_.gather_all(marked)) refined_cells_.insert(key);
  if (step.layers != layers_ || step.softness != softness_) {
    layers_ = step.layers;
    softness_ = step.softness;
    cut_layers();
  }
  for (GlobalIndex before = 0;;) {
    keys = mesh_->cell_keys();
    const GlobalIndex cells = comm_.total(keys.size());
    count_cells(cells);
    std::vector<Mark> marks(keys.size());
    std::transform(keys.begin(), keys.end(), marks.begin(),
                   [&](std::uint64_t key) { return refined_cells_.count(key) > 0 ? Mark::refine : Mark::keep; });
    const bool is_stuck = cells == std::exchange(before, cells);  // at the deepest level
    if (is_stuck || !comm_.any(std::count(marks.begin(), marks.end(), Mark::refine) > 0)) return;
    adapt(marks);
  }
}

}  // namespace specfrac
