// Evaluates the coarse shape functions of one cell around each fine node.

#include "estimate/embedding.h"

#include "elements/reference_element.h"

namespace specfrac {

Embedding::Embedding(const Space& coarse, const Space& fine) : coarse_(coarse), fine_(fine), places_(fine.n_nodes()) {
  const Cells& cells = fine.cells();
  weights_.end_row();
  std::array<std::optional<int>, 6> first_rows;
  for (int c = 0; c < cells.size(); ++c) {
    std::optional<int>& first_row = first_rows[static_cast<int>(cells.shapes[c])];
    if (!first_row) {
      first_row = weights_.size();
      Vector values;
      std::vector<Point> gradients;
      for (const Point& node : ReferenceElement::get(cells.shapes[c], cells.degree).nodes()) {
        ReferenceElement::get(cells.shapes[c], coarse.cells().degree).evaluate(node, values, gradients);
        for (int i = 0; i < static_cast<int>(values.size()); ++i)
          if (std::abs(values[i]) > 1e-13) weights_.add(i, values[i]);
        weights_.end_row();
      }
    }
    int row = *first_row;
    for (std::size_t k = cells.start[c]; k < cells.start[c + 1]; ++k)
      places_[cells.nodes[k]] = {static_cast<int>(coarse.cells().start[c]), row++};
  }
}

template <typename Visit>
void Embedding::for_each_parent(std::size_t node, const Visit& visit) const {
  const CellPlace& place = places_[node];
  const int* nodes = coarse_.cells().nodes.data() + place.first_node;
  for (int k = weights_.start[place.row]; k < weights_.start[place.row + 1]; ++k)
    visit(nodes[weights_.column[k]], weights_.value[k]);
}

Vector Embedding::operator()(const Vector& coarse_values) const {
  Vector values(places_.size(), 0);
  for (std::size_t i = 0; i < values.size(); ++i)
    for_each_parent(i, [&](int node, double weight) { values[i] += weight * coarse_values[node]; });
  fine_.nodes().halo.update_ghosts(values.data());  // for the masters that lie in no cell of this rank
  return values;
}

std::vector<Point> Embedding::displacements() const {
  std::vector<Point> moves(places_.size());
  for (std::size_t i = 0; i < moves.size(); ++i)
    for_each_parent(i, [&](int node, double weight) {
      moves[i] = moves[i] + weight * (fine_.nodes().points[i] - coarse_.nodes().points[node]);
    });
  return moves;
}

Vector Embedding::restrict_load(const Vector& fine_load) const {
  Vector load(coarse_.n_nodes(), 0);
  for (std::size_t i = 0; i < fine_load.size(); ++i)
    for_each_parent(i, [&](int node, double weight) { load[node] += weight * fine_load[i]; });
  return load;
}

CellProlongation Embedding::prolongation(const Unknowns& coarse, const Unknowns& fine) const {
  return {{coarse_.cells().nodes, coarse.map()}, weights_, fine.pick(places_)};
}

}  // namespace specfrac
