// Refines and adapts a triangulation, and picks its dimension.

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "base/hash.h"
#include "base/interruption.h"
#include "geometry/uniform_refinement.h"
#include "mesh/deal_ii_mesh.h"
#include "mesh/line_mesh.h"

namespace specfrac {
namespace {

template <int dim, int spacedim>
class DealMesh : public Mesh {
 public:
  DealMesh(const Communicator& comm, MeshSettings settings, MeshData data)
      : comm_(comm), settings_(std::move(settings)), data_(std::move(data)) {
    triangulate();
    if (!deal_ii_refines()) return;
    data_.nodes = std::vector<Point>();
    data_.cells = std::vector<Element>();
    data_.faces = std::vector<Element>();
  }

  void refine(int times) override {
    if (deal_ii_refines()) {
      for (int i = 0; i < times; ++i) {
        triangulation_->refine_global();
        InterruptionScope::check();
      }
      return;
    }
    if (times == 0) return;
    triangulation_.reset();
    for (int i = 0; i < times; ++i) refine_uniformly(data_);
    triangulate();
  }

  void adapt(const std::vector<Mark>& marks) override {
    // Where every rank holds the whole mesh, every rank must set all flags.
    const bool is_shared = dim == 1 || data_.traits.has_simplices;
    const std::vector<Mark> known = is_shared ? comm_.gather_all(marks) : marks;
    const Partition ranges(comm_, marks.size());
    std::vector<GlobalIndex> next(comm_.size(), 0);
    for (int rank = 0; is_shared && rank < comm_.size(); ++rank) next[rank] = ranges.first(rank);
    for (const auto& cell : triangulation_->active_cell_iterators()) {
      if (!is_shared && !cell->is_locally_owned()) continue;
      const Mark mark = known[next[cell->subdomain_id()]++];
      if (mark == Mark::refine && cell->level() < deepest_level(dim)) cell->set_refine_flag();
      if (mark == Mark::coarsen && !data_.traits.has_simplices) cell->set_coarsen_flag();  // deal.II 9.4 cannot
    }
    triangulation_->execute_coarsening_and_refinement();
  }

  Layout layout(int degree, Curving curving) const override {
    return make_layout(comm_, *triangulation_, settings_, data_, degree, curving);
  }

  std::vector<std::uint64_t> cell_keys() const override {
    std::vector<std::uint64_t> keys;
    for (const CellPath& path : cell_paths()) keys.push_back(path.key(path.depth, dim));
    return keys;
  }

  std::vector<CellPath> cell_paths() const override {
    std::vector<CellPath> paths;
    for (const auto& cell : triangulation_->active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      const dealii::CellId id = cell->id();
      CellPath path{data_.has_chart_keys ? chart_of(cell).key : mix(0, id.get_coarse_cell_id())};
      for (const auto child : id.get_child_indices()) path = path.child(child, dim);
      paths.push_back(path);
    }
    return paths;
  }

  std::vector<AxisTargets> cell_targets() const override {
    std::vector<AxisTargets> targets;
    for (const auto& cell : triangulation_->active_cell_iterators())
      if (cell->is_locally_owned()) targets.push_back(chart_of(cell).targets);
    return targets;
  }

 private:
  /// The id of a coarse cell is p4est's number for it, and only its index is ours.
  const Chart& chart_of(typename Triangulation<dim, spacedim>::cell_iterator cell) const {
    while (cell->level() > 0) cell = cell->parent();
    return data_.charts[cell->index()];
  }

  /// deal.II turns cells so that their edges agree, and the charts must turn with them.
  void triangulate() {
    triangulation_ = make_triangulation<dim, spacedim>(comm_, settings_, data_);
    if (data_.charts.empty()) return;
    for (const auto& cell : triangulation_->cell_iterators_on_level(0)) {
      const Element& element = data_.cells[cell->index()];
      Chart& chart = data_.charts[cell->index()];
      const Chart before = chart;
      std::array<int, 8> origin{};
      for (const unsigned int c : cell->vertex_indices()) {
        while (element.corner(origin[c]) != static_cast<int>(cell->vertex_index(c))) ++origin[c];
        chart.corners[c] = before.corners[origin[c]];
      }
      for (int d = 0; d < dim && !data_.traits.has_simplices; ++d)
        chart.targets[d] = before.targets[__builtin_ctz(origin[0] ^ origin[1 << d])];
    }
  }

  bool deal_ii_refines() const { return !data_.traits.has_simplices || !data_.traits.has_cubes; }

  Communicator comm_;
  MeshSettings settings_;
  MeshData data_;  ///< only the traits and the charts, if deal.II refines the mesh
  std::unique_ptr<Triangulation<dim, spacedim>> triangulation_;
};

}  // namespace

std::unique_ptr<Mesh> make_mesh(const Communicator& comm, const MeshSettings& settings, MeshData data) {
  if (data.traits.dimension == 1 && data.traits.space_dimension > 1) return make_line_mesh(comm, std::move(data));
  if (data.traits.dimension == 1) return std::make_unique<DealMesh<1, 1>>(comm, settings, std::move(data));
  if (data.traits.dimension == 3) return std::make_unique<DealMesh<3, 3>>(comm, settings, std::move(data));
  if (data.traits.space_dimension == 3) return std::make_unique<DealMesh<2, 3>>(comm, settings, std::move(data));
  return std::make_unique<DealMesh<2, 2>>(comm, settings, std::move(data));
}

}  // namespace specfrac
