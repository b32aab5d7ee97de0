// Lays out a block of the grid, and names its cells as deal.II would.

#include "mesh/box_mesh.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <stdexcept>

#include "base/hash.h"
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

  /// Stored checkpoints and seeds rely on the numbers that deal.II gives the coarse cells for p4est. Those follow from
  /// which cells share a corner.
  void find_coarse_keys() const {
    Index counts{1, 1, 1};
    std::copy_n(box_.subdivisions.begin(), box_.dimension, counts.begin());
    dealii::DynamicSparsityPattern neighbours(std::size_t{1} * counts[0] * counts[1] * counts[2]);
    std::vector<dealii::types::global_dof_index> numbers(neighbours.n_rows());
    std::iota(numbers.begin(), numbers.end(), 0);
    for (int cell = 0; cell < static_cast<int>(numbers.size()); ++cell) {
      for (int step = 0; step < 27; ++step) {
        const Index i{cell % counts[0] + step % 3 - 1, cell / counts[0] % counts[1] + step / 3 % 3 - 1,
                      cell / counts[0] / counts[1] + step / 9 - 1};
        if (std::equal(i.begin(), i.end(), counts.begin(), [](int k, int count) { return k >= 0 && k < count; }))
          neighbours.add(cell, coarse_cell(i));
      }
    }
    if (box_.dimension > 1) dealii::SparsityTools::reorder_hierarchical(neighbours, numbers);
    for (const auto number : numbers) coarse_keys_.push_back(mix(0, number));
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
