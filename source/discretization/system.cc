// Assembles S_ij = ∫ a ∇φ_i · ∇φ_j + ∫ c φ_i φ_j + ∮ β φ_i φ_j, M_ij = ∫ φ_i φ_j and the loads on the nodes, and
// restricts them to the unknowns (survey §3.1).

#include "discretization/system.h"

#include "base/hash.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// w_q f(x_q), valid until the next call.
template <typename Function>
Vector& weighted(const Patch& patch, const Function& f) {
  static thread_local Vector products;
  products.resize(patch.n_points);
  for (int q = 0; q < patch.n_points; ++q) products[q] = patch.weights[q] * f(patch.points[q]);
  return products;
}

/// load_i += ∫ f φ_i
template <typename Function>
void add_load(const Patch& patch, const Function& f, Vector& load) {
  Vector& integrals = weighted(patch, f);
  patch.integrate(integrals);
  for (int i = 0; i < patch.n_nodes; ++i) load[patch.nodes[i]] += integrals[i];
}

/// matrix_ij += ∫ c φ_i φ_j, or its row sums on the diagonal.
template <typename Function>
void add_mass(const Patch& patch, const Function& c, bool is_lumped, SparseRows& matrix) {
  const int n = patch.n_nodes;
  static thread_local Vector pairs;
  static thread_local std::vector<int> place_of_column;
  place_of_column.resize(std::max<std::size_t>(place_of_column.size(), matrix.size()));
  Vector& integrals = weighted(patch, c);
  is_lumped ? patch.integrate(integrals) : patch.integrate_pairs(integrals, pairs);
  for (int i = 0; i < n; ++i) {
    const int row = patch.nodes[i];
    for (int k = matrix.start[row]; k < matrix.start[row + 1]; ++k) place_of_column[matrix.column[k]] = k;
    if (is_lumped) matrix.value[place_of_column[row]] += integrals[i];
    for (int j = 0; j < n && !is_lumped; ++j) matrix.value[place_of_column[patch.nodes[j]]] += pairs[i * n + j];
  }
}

bool has_positive_couplings(const SparseRows& rows) {
  const auto positive = std::count_if(rows.value.begin(), rows.value.end(), [](double entry) { return entry > 0; });
  return positive > rows.size();
}

/// The greatest diameter²/(least eigenvalue of a) of a cell, with a constant that covers lumped trilinear elements.
double crossing_time(const Space& space, const Field& diffusion, int space_dimension) {
  const Cells& cells = space.cells();
  double longest = 0;
  for (int c = 0; c < cells.size(); ++c) {
    const int corners = corners_of(cells.shapes[c]);
    Box box;
    Point centre{};
    for (int k = 0; k < corners; ++k) {
      const Point& corner = space.nodes().points[cells.nodes_of(c)[k]];
      box.add(corner);
      centre = centre + (1.0 / corners) * corner;
    }
    const Tensor a = diffusion_at(diffusion[cells.materials[c]], centre, space_dimension);
    const double inverse_trace =
        (cross(a[1], a[2])[0] + cross(a[2], a[0])[1] + cross(a[0], a[1])[2]) / dot(a[0], cross(a[1], a[2]));
    longest = std::max(longest, 0.25 * dot(box.high - box.low, box.high - box.low) * inverse_trace);
  }
  return longest;
}

double one(const Point& /*point*/) { return 1; }

}  // namespace

System::System(const Space& space, const Species& species, const Equation& equation)
    : space_(space), species_(species), periodicity_(space, equation) {
  bool is_diffusion = true;
  space.comm().agree([&] {
    check_periodic_sides(equation);
    node_stiffness_ = space.diffusion_matrix(species.diffusion);
  });
  unknowns_.emplace(space, periodicity_, species.conditions, space.solver_order(node_stiffness_));
  Vector node_sums(space.n_nodes(), 0);
  space.comm().agree([&] { is_diffusion = add_zero_order_terms(node_sums); });
  pencil_.emplace(make_pencil());
  pencil_->row_sums = exact_row_sums(node_stiffness_, node_sums);
  pencil_->is_diffusion = !space.comm().any(!is_diffusion);
  space.comm().agree([&] {
    if (has_positive_couplings(pencil_->stiffness.rows))
      pencil_->crossing_time = crossing_time(space, species.diffusion, equation.space_dimension);
  });
  pencil_->crossing_time = space.comm().max(pencil_->crossing_time);
  if (space.has_layers())
    pencil_->least_mode_mass = sum(space.comm(), pencil_->mass) / static_cast<double>(pencil_->partition().size());
  if (!has_boundary_data()) node_stiffness_ = {};
  add_low_order_pencil(std::move(node_sums));
  null_space_.emplace(*pencil_);
}

void System::check_periodic_sides(const Equation& equation) const {
  if (!equation.is_periodic()) return;
  space_.for_each_face(Accuracy::matrix, [&](const Patch& face) {
    const BoundaryCondition& condition = species_.conditions[face.tag];
    if (condition.is_named && periodicity_.covers(face))
      condition.data.reject(cat("the face at ", describe(face.points[0]), " is periodic too; keep one condition"));
  });
}

void System::for_each_face(Accuracy accuracy, bool is_dirichlet, const PatchVisitor& visit) const {
  space_.for_each_face(accuracy, [&](const Patch& face) {
    if (species_.conditions[face.tag].is_dirichlet == is_dirichlet && !periodicity_.covers(face)) visit(face);
  });
}

bool System::add_zero_order_terms(Vector& node_sums) {
  bool is_nonnegative = true;
  const auto add = [&](const Patch& patch, const Expression& coefficient) {
    const auto is_fixed = [&](int node) { return unknowns_->is_fixed(node); };
    if (coefficient.is_zero() || std::all_of(patch.nodes, patch.nodes + patch.n_nodes, is_fixed)) return;
    const auto watched = [&](const Point& x) {
      const double value = coefficient(x, 0);
      is_nonnegative = is_nonnegative && value >= 0;
      return value;
    };
    add_mass(patch, watched, space_.is_lumped(), node_stiffness_);
    add_load(patch, watched, node_sums);
  };
  if (!species_.potential.is_zero())
    space_.for_each_cell(Accuracy::matrix, [&](const Patch& cell) { add(cell, species_.potential[cell.tag]); });
  for_each_face(Accuracy::matrix, false, [&](const Patch& face) { add(face, species_.conditions[face.tag].robin); });
  return is_nonnegative;
}

Vector System::exact_row_sums(const SparseRows& node_matrix, Vector node_sums) const {
  // S 1 = Cᵀ (K 1 + K (C 1 − 1)). Diffusion adds nothing to K 1, and C 1 − 1 is zero away from Dirichlet nodes.
  Vector deficit = unknowns_->to_nodes(Vector(pencil_->n_owned(), 1));
  for (double& value : deficit) value = std::abs(value - 1) < 1e-10 ? 0 : value - 1;
  add_scaled(node_sums, 1, multiply(node_matrix, deficit));
  return unknowns_->restrict_load(node_sums);
}

Pencil System::make_pencil() {
  SparseMatrix stiffness = unknowns_->restrict_matrix(node_stiffness_);
  if (space_.is_lumped()) {
    Vector mass(space_.n_nodes(), 0);
    space_.for_each_cell(Accuracy::matrix, [&](const Patch& cell) { add_load(cell, one, mass); });
    return {std::move(stiffness), unknowns_->restrict_load(mass)};
  }
  node_mass_ = {node_stiffness_.start, node_stiffness_.column, Vector(node_stiffness_.value.size(), 0)};
  space_.for_each_cell(Accuracy::matrix, [&](const Patch& cell) { add_mass(cell, one, false, node_mass_); });
  return {std::move(stiffness), unknowns_->restrict_matrix(node_mass_)};
}

/// It takes the terms of order zero lumped, and without their negative part, which could make it indefinite.
void System::add_low_order_pencil(Vector node_sums) {
  std::optional<SparseRows> matrix;
  space_.comm().agree([&] { matrix = space_.low_order_matrix(species_.diffusion); });
  if (!matrix) return;
  for (int i = 0; i < matrix->size(); ++i) {
    node_sums[i] = std::max(node_sums[i], 0.0);
    for (int k = matrix->start[i]; k < matrix->start[i + 1]; ++k)
      if (matrix->column[k] == i) matrix->value[k] += node_sums[i];
  }
  Pencil low_order(unknowns_->restrict_matrix(*matrix), pencil_->mass);
  low_order.row_sums = exact_row_sums(*matrix, std::move(node_sums));
  pencil_->low_order = std::make_shared<Pencil>(std::move(low_order));
}

Vector System::source_load(double t) const {
  Vector load(space_.n_nodes(), 0);
  space_.comm().agree([&] {
    if (species_.source.is_zero()) return;
    space_.for_each_cell_of_load(species_.source, [&](const Patch& cell) {
      if (cell.n_nodes == 1 && unknowns_->is_fixed(cell.nodes[0])) return;  // f may be singular there
      const Expression& f = species_.source[cell.tag];
      const double constant = f.is_constant() ? f({}, t) : NAN;
      add_load(
          cell, [&](const Point& x) { return std::isnan(constant) ? f(x, t) : constant; }, load);
    });
  });
  return unknowns_->restrict_load(load);
}

Vector System::load_of(const Vector& node_values) const {
  return space_.is_lumped() ? pencil_->mass_times(unknowns_->pick(node_values))
                            : unknowns_->restrict_load(multiply(node_mass_, node_values));
}

const std::vector<std::int64_t>& System::keys() const {
  if (!keys_) {
    std::vector<std::int64_t> node_keys = space_.node_keys();
    periodicity_.spread(node_keys);
    keys_ = unknowns_->pick(node_keys);
  }
  return *keys_;
}

/// With a diagonal mass, F_i = √M_ii ξ_i for independent standard normal ξ_i.
Vector System::noise_load(std::uint64_t seed) const {
  if (!space_.is_lumped()) return unknowns_->restrict_load(space_.consistent_noise(seed));
  const std::vector<std::int64_t>& own_keys = keys();
  Vector load(own_keys.size());
  for (std::size_t i = 0; i < load.size(); ++i)
    load[i] = std::sqrt(pencil_->mass[i]) * normal_from(mix(seed, own_keys[i]));
  return load;
}

std::set<std::string> System::entries_hidden_by_periodicity() const {
  std::map<std::string, std::array<bool, 2>> seen;  // on a face that is not periodic, and on one that is
  for (const BoundaryCondition& condition : species_.conditions) seen[condition.entry] = {};
  space_.for_each_face(Accuracy::matrix, [&](const Patch& face) {
    seen[species_.conditions[face.tag].entry][periodicity_.covers(face) ? 1 : 0] = true;
  });
  std::set<std::string> hidden;
  for (const auto& [entry, is_seen] : seen)
    if (!entry.empty() && !space_.comm().any(is_seen[0]) && space_.comm().any(is_seen[1])) hidden.insert(entry);
  return hidden;
}

bool System::has_boundary_data() const {
  return std::any_of(species_.conditions.begin(), species_.conditions.end(),
                     [](const auto& c) { return !c.data.is_zero(); });
}

bool System::has_moving_boundary_data() const {
  return std::any_of(species_.conditions.begin(), species_.conditions.end(),
                     [](const auto& c) { return c.data.uses("t"); });
}

Vector System::dirichlet_values(double t) const {
  if (!has_boundary_data()) return Vector(space_.n_nodes(), 0);  // NOLINT(modernize-return-braced-init-list)
  // Where two Dirichlet boundaries meet, the greater value holds. That needs no order among faces or ranks.
  Vector values(space_.n_nodes(), -HUGE_VAL);
  space_.comm().agree([&] {
    for_each_face(Accuracy::matrix, true, [&](const Patch& face) {
      space_.nodes().for_each_with_masters(face.nodes, face.n_nodes, [&](int node) {
        values[node] = std::max(values[node], species_.conditions[face.tag].data(space_.nodes().points[node], t));
      });
    });
  });
  periodicity_.spread(values);
  std::replace(values.begin(), values.end(), -HUGE_VAL, 0.0);
  for (const HangingNode& hanging : space_.nodes().hanging) {
    values[hanging.node] = 0;
    for (const auto& [master, weight] : hanging.masters) values[hanging.node] += weight * values[master];
  }
  return values;
}

Vector System::flux_load(double t) const {
  Vector load(space_.n_nodes(), 0);
  space_.comm().agree([&] {
    for_each_face(Accuracy::load, false, [&](const Patch& face) {
      add_load(
          face, [&](const Point& x) { return species_.conditions[face.tag].data(x, t); }, load);
    });
  });
  return unknowns_->restrict_load(load);
}

}  // namespace specfrac
