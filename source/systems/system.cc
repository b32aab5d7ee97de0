// Assembles S_ij = ∫ a ∇φ_i · ∇φ_j + ∫ c φ_i φ_j + ∮ β φ_i φ_j, M_ij = ∫ φ_i φ_j on the nodes, and restricts them
// to the unknowns (survey §3.1).

#include "systems/system.h"

#include <utility>

#include "base/hash.h"
#include "systems/box_operator.h"
#include "systems/eigenvalue_bounds.h"

namespace specfrac {
namespace {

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

PairedRows agreed_diffusion_matrix(const Space& space, const Species& species) {
  PairedRows matrix;
  space.comm().agree([&] { matrix = space.diffusion_matrix(species.diffusion); });
  return matrix;
}

void add_to_diagonal(SparseRows& matrix, const Vector& terms) {
  for_each_index(matrix.size(), grain_of_values, [&](long i) {
    for (int k = matrix.start[i]; terms[i] != 0 && k < matrix.start[i + 1]; ++k)
      if (matrix.column[k] == i) matrix.value[k] += terms[i];
  });
}

}  // namespace

System::Diffusion::Diffusion(const Space& space, const Species& species) {
  space.comm().agree([&] { high_order = space.high_order_diffusion(species.diffusion); });
  // The few entries of upright cells are quicker than the product without them.
  if (cells() && !space.comm().any(!cells()->is_upright())) {
    space.comm().agree([&] { entries = {high_order->upright_matrix()}; });
    high_order = {std::move(high_order->low_order), nullptr, nullptr};
  } else if (!cells()) {
    entries = agreed_diffusion_matrix(space, species);
  }
}

System::System(const Space& space, const Species& species, const Equation& equation)
    : System(space, species, equation, Diffusion(space, species)) {}

System::System(const Space& space, const Species& species, const Equation& equation, Diffusion diffusion)
    : ConstrainedSpace(
          space, species, equation,
          space.solver_order(diffusion.cells() ? diffusion.high_order->low_order : diffusion.entries.rows)),
      node_stiffness_(std::move(diffusion.entries)),
      node_cells_(diffusion.cells()),
      node_sums_(space.n_nodes(), 0) {
  const bool is_diffusion = add_zero_order_terms(node_sums_, [&](const Patch& patch, const Expression& coefficient) {
    if (node_cells_) return;  // there the row sums are all
    add_mass(
        patch, [&](const Point& x) { return coefficient(x, 0); }, space.is_lumped(), node_stiffness_.rows);
  });
  const Vector deficit = deficit_of_constant();
  Vector image = node_stiffness_times(deficit);
  add_scaled(image, 1, node_sums_);
  pencil_.emplace(make_pencil(unknowns().restrict_load(image)));
  // Constraints that join nodes of one cell raise the diagonal.
  if (!equation.is_periodic() && !space.comm().any(!space.nodes().hanging.empty()))
    pencil_->mass_floor = space.mass_floor();
  pencil_->is_diffusion = is_diffusion;
  pencil_->has_linear_tetrahedra = space.dimension_of_linear_simplices() == 3;
  pencil_->box = uniform_box_of(*this, equation);
  const bool has_floor = is_diffusion && has_eigenvalue_floor(space, species, equation);
  const bool is_crossed = node_cells_ || space.comm().any(has_positive_couplings(pencil_->stiffness().rows));
  double crossing = 0;
  space.comm().agree([&] {
    if (is_crossed || (has_floor && space.is_lumped()))
      crossing = crossing_time(space, species.diffusion, equation.space_dimension);
  });
  crossing = space.comm().max(crossing);
  if (is_crossed) pencil_->crossing_time = crossing;
  if (has_floor) pencil_->eigenvalue_floor = eigenvalue_floor(space, species, crossing);
  if (space.has_layers())
    pencil_->least_mode_mass = sum(space.comm(), pencil_->mass) / static_cast<double>(pencil_->partition().size());
  if (diffusion.high_order) add_low_order_pencil(std::move(diffusion.high_order->low_order), deficit);
  if (!node_cells_) node_sums_ = Vector();
  null_space_.emplace(*pencil_);
}

/// S 1 = Cᵀ (K 1 + K (C 1 − 1)). Diffusion adds nothing to K 1, and C 1 − 1 is zero away from Dirichlet nodes.
Vector System::deficit_of_constant() const {
  Vector deficit = unknowns().to_nodes(Vector(unknowns().partition().n_owned(), 1));
  for (double& value : deficit) value = std::abs(value - 1) < 1e-10 ? 0 : value - 1;
  return deficit;
}

Vector System::node_stiffness_times(const Vector& node_values) const {
  if (!node_cells_) return multiply(node_stiffness_.rows, node_values);
  Vector image = node_cells_->times(node_values);
  add_product(image, node_sums_, node_values);
  return image;
}

Pencil System::make_pencil(Vector row_sums) {
  const auto lumped_mass = [&] { return unknowns().restrict_load(space().node_volumes()); };
  if (node_cells_) {
    const auto assemble = [this] {
      SparseRows matrix = agreed_diffusion_matrix(space(), species()).rows;
      add_to_diagonal(matrix, node_sums_);
      return unknowns().restrict_matrix(std::move(matrix));
    };
    return {std::make_shared<CellStiffness>(node_cells_, unknowns().map(), node_sums_), assemble, lumped_mass(),
            std::move(row_sums)};
  }
  auto [stiffness, mass] = has_boundary_data() ? unknowns().restrict_matrices(node_stiffness_)
                                               : unknowns().restrict_matrices(std::exchange(node_stiffness_, {}));
  node_stiffness_.paired = Vector();
  if (space().is_lumped()) return {std::move(stiffness), lumped_mass(), std::move(row_sums)};
  Pencil pencil = mass ? Pencil::of_pair(std::move(stiffness), std::move(*mass))
                       : Pencil(std::move(stiffness), unknowns().restrict_matrix(space().mass_matrix()));
  pencil.row_sums = std::move(row_sums);
  return pencil;
}

/// It takes the terms of order zero lumped, and without their negative part, which could make it indefinite.
void System::add_low_order_pencil(SparseRows matrix, const Vector& deficit) {
  Vector sums = node_sums_;
  for (double& sum : sums) sum = std::max(sum, 0.0);
  add_to_diagonal(matrix, sums);
  add_scaled(sums, 1, multiply(matrix, deficit));
  Vector row_sums = unknowns().restrict_load(sums);
  pencil_->low_order =
      std::make_shared<Pencil>(unknowns().restrict_matrix(std::move(matrix)), pencil_->mass, std::move(row_sums));
}

Vector System::load_of(const Vector& node_values) const {
  if (space().is_lumped()) return pencil_->mass_times(unknowns().pick(node_values));
  if (!node_mass_) node_mass_ = space().mass_matrix();
  return unknowns().restrict_load(multiply(*node_mass_, node_values));
}

const std::vector<std::int64_t>& System::keys() const {
  if (!keys_) {
    std::vector<std::int64_t> node_keys = space().node_keys();
    periodicity().spread(node_keys);
    keys_ = unknowns().pick(node_keys);
  }
  return *keys_;
}

/// With a diagonal mass, F_i = √M_ii ξ_i for independent standard normal ξ_i.
Vector System::noise_load(std::uint64_t seed) const {
  if (!space().is_lumped()) return unknowns().restrict_load(space().consistent_noise(seed));
  const std::vector<std::int64_t>& own_keys = keys();
  Vector load(own_keys.size());
  for (std::size_t i = 0; i < load.size(); ++i)
    load[i] = std::sqrt(pencil_->mass[i]) * normal_from(mix(seed, own_keys[i]));
  return load;
}

}  // namespace specfrac
