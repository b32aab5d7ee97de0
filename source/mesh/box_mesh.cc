// Lays out a block of the grid, and names its cells as deal.II would.

#include "mesh/box_mesh.h"

#include <stdexcept>

#include "base/hash.h"
#include "mesh/flat_shape.h"
#include "mesh/grid_block.h"

namespace specfrac {
namespace {

using Index = GridBlock::Index;

class BoxMesh : public Mesh {
 public:
  BoxMesh(const Communicator& comm, MeshSettings box) : comm_(comm), box_(std::move(box)) {}

  void refine(int times) override { block_.emplace(comm_, box_, refinements_ += times); }
  void adapt(const std::vector<Mark>& /*marks*/) override {
    throw std::logic_error("this mesh refines uniformly only");
  }
  std::vector<AxisTargets> cell_targets() const override { throw std::logic_error("this mesh has no layers"); }

  Layout layout(int degree, Curving /*curving*/) const override {
    if (degree != 1) throw std::logic_error("this mesh has degree 1 only");
    return {block_->nodes(), block_->linear_cells(), block_->boundary_faces()};
  }

  /// By the coarse cell, and the way down from it.
  std::vector<std::uint64_t> cell_keys() const override {
    if (coarse_keys_.empty()) find_coarse_keys();
    std::vector<std::uint64_t> keys;
    block_->for_each_cell([&](const Index& i) {
      std::uint64_t key = coarse_keys_[coarse_cell({i[0] >> refinements_, i[1] >> refinements_, i[2] >> refinements_})];
      for (int bit = refinements_ - 1; bit >= 0; --bit)
        key = mix(key, (i[0] >> bit & 1) | (i[1] >> bit & 1) << 1 | (i[2] >> bit & 1) << 2);
      keys.push_back(key);
    });
    return keys;
  }

 private:
  std::size_t coarse_cell(const Index& i) const {
    std::size_t index = 0;
    for (int d = box_.dimension - 1; d >= 0; --d) index = index * box_.subdivisions[d] + i[d];
    return index;
  }

  /// Checkpoints and seeds rely on the order in which deal.II hands the coarse cells to p4est, so it is asked.
  void find_coarse_keys() const {
    MeshSettings even = box_;
    even.grading = 1;
    const std::unique_ptr<Mesh> coarse = make_mesh(Communicator(MPI_COMM_SELF), even, flat_shape(even));
    const Layout layout = coarse->layout(1, Curving::throughout);
    const std::vector<std::uint64_t> keys = coarse->cell_keys();
    coarse_keys_.resize(keys.size());
    for (int c = 0; c < layout.cells.size(); ++c) {
      Index i{};
      for (int d = 0; d < box_.dimension; ++d)
        i[d] = static_cast<int>(
            std::lround(layout.nodes.points[layout.cells.nodes_of(c)[0]][d] / box_.size[d] * box_.subdivisions[d]));
      coarse_keys_[coarse_cell(i)] = keys[c];
    }
  }

  Communicator comm_;
  MeshSettings box_;
  int refinements_ = 0;
  std::optional<GridBlock> block_;
  mutable std::vector<std::uint64_t> coarse_keys_;
};

}  // namespace

std::unique_ptr<Mesh> make_box_mesh(const Communicator& comm, const MeshSettings& box) {
  return std::make_unique<BoxMesh>(comm, box);
}

}  // namespace specfrac
