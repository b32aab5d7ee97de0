// Numbers a species' unknowns, and integrates its source and boundary data (survey §3.1).

#include "systems/constrained_space.h"

#include "integrals/bulk_load.h"

namespace specfrac {

ConstrainedSpace::ConstrainedSpace(const Space& space, const Species& species, const Equation& equation,
                                   const std::vector<int>& order)
    : space_(space), species_(&species), space_dimension_(equation.space_dimension), periodicity_(space, equation) {
  space.comm().agree([&] { check_periodic_sides(equation); });
  unknowns_.emplace(space, periodicity_, species.conditions, order);
}

bool ConstrainedSpace::add_zero_order_terms(Vector& node_sums, const TermVisitor& visit) const {
  bool is_nonnegative = true;
  const auto add = [&](Patch patch, const Expression& coefficient) {
    const auto is_fixed = [&](int node) { return unknowns_->is_fixed(node); };
    if (coefficient.is_zero() || std::all_of(patch.nodes, patch.nodes + patch.n_nodes, is_fixed)) return;
    if (coefficient.may_jump()) patch = drawn_inwards(patch);
    const auto watched = [&](const Point& x) {
      const double value = coefficient(x, 0);
      is_nonnegative = is_nonnegative && value >= 0;
      return value;
    };
    add_load(patch, watched, node_sums);
    if (visit) visit(patch, coefficient);
  };
  space_.comm().agree([&] {
    if (!species_->potential.is_zero())
      space_.for_each_cell(Accuracy::matrix, [&](const Patch& cell) { add(cell, species_->potential[cell.tag]); });
    for_each_face(Accuracy::matrix, false, [&](const Patch& face) {
      if (!species_->conditions[face.tag].is_open) add(face, species_->conditions[face.tag].robin);
    });
    for_each_stretched_face(true, [&](const Patch& face) { add(face, species_->conditions[face.tag].robin); });
  });
  return !space_.comm().any(!is_nonnegative);
}

void ConstrainedSpace::for_each_stretched_face(bool is_open, const PatchVisitor& visit) const {
  const auto has_such_faces = [&](const BoundaryCondition& c) { return !c.is_dirichlet && c.is_open == is_open; };
  if (std::none_of(species_->conditions.begin(), species_->conditions.end(), has_such_faces)) return;
  std::vector<int> tags;  // per node the greatest of its cells, so a face's own is the least of its nodes
  for_each_face(Accuracy::matrix, false, [&](Patch face) {
    if (species_->conditions[face.tag].is_open != is_open) return;
    if (tags.empty()) {
      const Cells& cells = space_.cells();
      tags.resize(space_.n_nodes());
      for (int c = 0; c < cells.size(); ++c)
        for (std::size_t k = cells.start[c]; k < cells.start[c + 1]; ++k)
          tags[cells.nodes[k]] = std::max(tags[cells.nodes[k]], cells.materials[c]);
    }
    const int node =
        *std::min_element(face.nodes, face.nodes + face.n_nodes, [&](int a, int b) { return tags[a] < tags[b]; });
    const Point normal = normal_of(face, space_.nodes().points, space_dimension_);
    Vector weights(face.weights, face.weights + face.n_points);
    for (int q = 0; q < face.n_points; ++q) {
      const Tensor a = diffusion_at(species_->diffusion[tags[node]], face.points[q], space_dimension_);
      weights[q] *= std::sqrt(dot(normal, times(a, normal)));
    }
    face.weights = weights.data();
    visit(face);
  });
}

void ConstrainedSpace::check_periodic_sides(const Equation& equation) const {
  if (!equation.is_periodic()) return;
  space_.for_each_face(Accuracy::matrix, [&](const Patch& face) {
    const BoundaryCondition& condition = species_->conditions[face.tag];
    if (condition.is_named && periodicity_.covers(face))
      condition.data.reject(cat("the face at ", describe(face.points[0]), " is periodic too; keep one condition"));
  });
}

void ConstrainedSpace::for_each_face(Accuracy accuracy, bool is_dirichlet, const PatchVisitor& visit) const {
  const auto is_of_kind = [&](const BoundaryCondition& condition) { return condition.is_dirichlet == is_dirichlet; };
  if (std::none_of(species_->conditions.begin(), species_->conditions.end(), is_of_kind)) return;
  space_.for_each_face(accuracy, [&](const Patch& face) {
    if (species_->conditions[face.tag].is_dirichlet == is_dirichlet && !periodicity_.covers(face)) visit(face);
  });
}

Vector ConstrainedSpace::field_load(const Field& f, double t) const {
  Vector load(space_.n_nodes(), 0);
  space_.comm().agree([&] {
    if (f.is_zero()) return;
    if (f.is_uniform() && space_.loads_by_node_volumes()) return add_scaled(load, f[0]({}, t), space_.node_volumes());
    load = space_.sum_over_cells(f.grain(space_.grain_of_cells()), [&](long first, long end) {
      BulkLoad bulk(f, t, space_.n_nodes());
      space_.for_cells_of_load(f, t, first, end, [&](const Patch& cell) {
        if (cell.n_nodes > 1 || !unknowns_->is_fixed(cell.nodes[0]))
          bulk.add(cell);  // f may be singular at a fixed node
      });
      return bulk.finish();
    });
  });
  return unknowns_->restrict_load(load);
}

std::set<std::string> ConstrainedSpace::entries_hidden_by_periodicity() const {
  std::map<std::string, std::array<bool, 2>> seen;  // on a face that is not periodic, and on one that is
  for (const BoundaryCondition& condition : species_->conditions) seen[condition.entry] = {};
  space_.for_each_face(Accuracy::matrix, [&](const Patch& face) {
    seen[species_->conditions[face.tag].entry][periodicity_.covers(face) ? 1 : 0] = true;
  });
  for (const auto& part : unknowns_->held()) seen[species_->conditions[part.first].entry][0] = true;
  std::set<std::string> hidden;
  for (const auto& [entry, is_seen] : seen)
    if (!entry.empty() && !space_.comm().any(is_seen[0]) && space_.comm().any(is_seen[1])) hidden.insert(entry);
  return hidden;
}

bool ConstrainedSpace::has_boundary_data() const {
  return std::any_of(species_->conditions.begin(), species_->conditions.end(),
                     [](const auto& c) { return !c.data.is_zero(); });
}

bool ConstrainedSpace::has_moving_boundary_data() const {
  return std::any_of(species_->conditions.begin(), species_->conditions.end(),
                     [](const auto& c) { return c.data.uses("t"); });
}

Vector ConstrainedSpace::dirichlet_values(double t) const {
  if (!has_boundary_data()) return Vector(space_.n_nodes(), 0);  // NOLINT(modernize-return-braced-init-list)
  // Where two Dirichlet boundaries meet, the greater value holds. That needs no order among faces or ranks.
  Vector values(space_.n_nodes(), -HUGE_VAL);
  space_.comm().agree([&] {
    for_each_face(Accuracy::nodes, true, [&](const Patch& face) {
      space_.nodes().for_each_with_masters(face.nodes, face.n_nodes, [&](int node) {
        values[node] = std::max(values[node], species_->conditions[face.tag].data(space_.nodes().points[node], t));
      });
    });
    for (const auto& [tag, nodes] : unknowns_->held())
      for (const int node : nodes)
        values[node] = std::max(values[node], species_->conditions[tag].data(space_.nodes().points[node], t));
  });
  periodicity_.spread(values);
  std::replace(values.begin(), values.end(), -HUGE_VAL, 0.0);
  for (const HangingNode& hanging : space_.nodes().hanging) {
    values[hanging.node] = 0;
    for (const auto& [master, weight] : hanging.masters) values[hanging.node] += weight * values[master];
  }
  return values;
}

Vector ConstrainedSpace::flux_load(double t) const {
  Vector load(space_.n_nodes(), 0);
  space_.comm().agree([&] {
    for_each_face(Accuracy::load, false, [&](const Patch& face) {
      add_load(
          face, [&](const Point& x) { return species_->conditions[face.tag].data(x, t); }, load);
    });
  });
  return unknowns_->restrict_load(load);
}

}  // namespace specfrac
