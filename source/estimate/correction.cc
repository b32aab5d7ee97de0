// The solutions of two degrees differ by Σ c_i (w_i' − w_i), where w_i and w_i' solve the same shifted system in each.
// That difference is small, so 8 fractions with a relative error of 1% and a few iterations from w_i are enough.

#include "estimate/correction.h"

#include "estimate/cell_forms.h"
#include "estimate/two_level_cg.h"
#include "multigrid/kernels/processor.h"
#include "rational/rough_approximation.h"

namespace specfrac {
namespace {

/// A few uneven cells do not slow the iteration down, but a stack of them hides errors from it.
constexpr double most_uneven_share = 0.05;

/// The potential and the Robin term.
struct ZeroOrderTerms {
  Vector node_sums;  ///< empty if there are no such terms
  /// With a consistent mass, their cells and faces follow the cells of the stiffness, and these are the nodes of all.
  std::vector<int> cell_nodes;
};

/// Nothing if they are negative somewhere.
std::optional<ZeroOrderTerms> add_zero_order_terms(const ConstrainedSpace& fine, CellForms& forms) {
  const Space& space = fine.space();
  ZeroOrderTerms terms{Vector(space.n_nodes(), 0), {}};
  const auto couple = [&](const Patch& patch, const Expression& coefficient) {
    if (!forms.mass) return;
    if (terms.cell_nodes.empty()) terms.cell_nodes = space.cells().nodes;
    terms.cell_nodes.insert(terms.cell_nodes.end(), patch.nodes, patch.nodes + patch.n_nodes);
    add_mass_cell(patch, weighted(patch, [&](const Point& x) { return coefficient(x, 0); }), forms.stiffness);
  };
  if (!fine.add_zero_order_terms(terms.node_sums, couple)) return std::nullopt;
  if (largest_magnitude(space.comm(), terms.node_sums) == 0) terms.node_sums = Vector();
  return terms;
}

/// An empty vector counts as zero.
Vector sum_of(Vector a, const Vector& b) {
  if (!b.empty()) add_scaled(a, 1, b);
  return a;
}

class Corrector {
 public:
  Corrector(const SolvedSpecies& solved, const ConstrainedSpace& fine, const Embedding& embedding, CellForms forms,
            ZeroOrderTerms zero_order)
      : op_(solved.op),
        coarse_(solved.op.system()),
        fine_(fine),
        embedding_(embedding),
        node_masses_(forms.mass ? forms.mass_sums : Vector()),
        zero_order_(std::move(zero_order)),
        pencil_(make_pencil(std::move(forms))),
        prolongation_(embedding.prolongation(coarse_.unknowns(), fine.unknowns())),
        cg_(pencil_, prolongation_, *op_.a().lane_solver(), kernels_for(op_.a().settings().instructions)) {}

  /// For u = w + r(A) M⁻¹ (F − q M w), with the lifting w.
  std::optional<Vector> change_of_solution(const Terms& terms, Vector coarse_load, double tolerance) {
    const Field& f = op_.species().source;
    const double q = op_.species().reaction;
    Vector load = f.is_uniform() ? scaled(f[0]({}, 0), pencil_.mass_sums) : fine_.source_load(0);
    Vector change;
    if (coarse_.has_boundary_data()) {
      const Vector coarse_w = op_.lifting(0);
      change = embedding_(coarse_w);
      const std::optional<Vector> w = lifting_from(change);
      if (!w) return std::nullopt;
      change = scaled(-1, std::move(change));
      add_scaled(change, 1, *w);
      add_scaled(coarse_load, -q, coarse_.load_of(coarse_w));
      add_scaled(load, -q, load_of(*w));
    }
    if (coarse_.null_space().dimension() > 0) {
      change.resize(fine_.space().n_nodes(), 0);
      const Vector coarse_mean = coarse_.null_space().mean_of_load(coarse_load);
      coarse_.null_space().remove_from_load(coarse_load);
      Vector mean = remove_mean(load);
      add_scaled(mean, -1, prolong(coarse_mean));
      if (q > 0) add_scaled(change, 1 / q, fine_.unknowns().to_nodes(mean));
    }
    const double unit = std::max(largest_magnitude(comm(), load), largest_magnitude(comm(), coarse_load));
    if (unit < 1e-300) return sum_of(Vector(fine_.space().n_nodes(), 0), change);
    Vector guess(coarse_load.size() * most_lanes, 0);
    if (!op_.a().lane_solver()->solve_each(terms, scaled(1 / unit, std::move(coarse_load)), op_.a().spectrum(),
                                           tolerance / unit, guess))
      return std::nullopt;
    std::optional<Vector> sum = cg_.corrections(terms, scaled(1 / unit, std::move(load)), std::move(guess));
    if (!sum) return std::nullopt;
    return sum_of(fine_.unknowns().to_nodes(scaled(unit, std::move(*sum))), change);
  }

 private:
  const Communicator& comm() const { return fine_.space().comm(); }

  const std::vector<int>& cell_nodes() const {
    return zero_order_.cell_nodes.empty() ? fine_.space().cells().nodes : zero_order_.cell_nodes;
  }

  CellPencil make_pencil(CellForms forms) const {
    const Unknowns& unknowns = fine_.unknowns();
    return {{cell_nodes(), unknowns.map()},
            std::move(forms.stiffness),
            std::move(forms.mass),
            zero_order_.node_sums.empty() ? Vector() : unknowns.restrict_load(zero_order_.node_sums),
            unknowns.restrict_load(forms.mass_sums)};
  }

  Vector prolong(const Vector& coarse) const {
    return fine_.unknowns().pick(embedding_(coarse_.unknowns().to_nodes(coarse)));
  }

  /// A matrix times a function that is given at the nodes.
  Vector product(const CellCouplings& couplings, const Vector& node_sums, const Vector& v) const {
    Vector image = couplings.times(cell_nodes(), v);
    for (std::size_t i = 0; i < node_sums.size(); ++i) image[i] += node_sums[i] * v[i];
    return fine_.unknowns().restrict_load(image);
  }

  Vector load_of(const Vector& v) const {
    if (pencil_.mass) return product(*pencil_.mass, node_masses_, v);
    Vector load = fine_.unknowns().pick(v);
    for (std::size_t i = 0; i < load.size(); ++i) load[i] *= pencil_.mass_sums[i];
    return load;
  }

  /// Returns the mean on each insulated piece. The coarse space holds the constants, and so can sum over the pieces.
  Vector remove_mean(Vector& load) const {
    const auto spread_sum = [&](const Vector& values) {
      const Vector at_nodes = embedding_.restrict_load(fine_.unknowns().place(values));
      return prolong(coarse_.null_space().mean_of_load(coarse_.unknowns().restrict_load(at_nodes)));
    };
    Vector mean = spread_sum(load);
    const Vector measure = spread_sum(pencil_.mass_sums);
    for (std::size_t i = 0; i < load.size(); ++i) {
      if (measure[i] != 0) mean[i] /= measure[i];
      load[i] -= pencil_.mass_sums[i] * mean[i];
    }
    return mean;
  }

  std::optional<Vector> lifting_from(const Vector& guess) {
    const Unknowns& unknowns = fine_.unknowns();
    const bool has_null_space = coarse_.null_space().dimension() > 0;
    Vector w = fine_.dirichlet_values(0);
    add_scaled(w, 1, unknowns.free_part(guess));
    Vector residual = fine_.flux_load(0);
    add_scaled(residual, -1, product(pencil_.stiffness, zero_order_.node_sums, w));
    if (has_null_space) remove_mean(residual);
    const double unit = normalize(comm(), residual);
    const std::optional<Vector> step =
        cg_.corrections({{1, has_null_space ? 1e-3 * op_.a().spectrum().low : 0}}, residual, {});
    if (!step) return std::nullopt;
    add_scaled(w, unit, unknowns.to_nodes(*step));
    if (!has_null_space) return w;
    Vector load = load_of(w);
    add_scaled(w, -1, unknowns.to_nodes(remove_mean(load)));
    return w;
  }

  SpeciesOperator& op_;
  const System& coarse_;
  const ConstrainedSpace& fine_;
  const Embedding& embedding_;
  Vector node_masses_;  ///< if the mass is not lumped
  ZeroOrderTerms zero_order_;
  CellPencil pencil_;
  CellProlongation prolongation_;
  TwoLevelCg cg_;
};

}  // namespace

std::optional<Correction> correct(const SolvedSpecies& solved, const Space& companion, const Embedding& embedding,
                                  const Equation& equation, double tolerance) {
  const Communicator& comm = companion.comm();
  const Species& species = solved.op.species();
  if (species.alpha > 1 || solved.op.takes_net_flux() || solved.op.a().lane_solver() == nullptr) return std::nullopt;
  // The next degree raises λN by a factor of about 6, or of 20 on lumped simplices.
  const Spectrum& spectrum = solved.op.a().spectrum();
  const auto r = rough_approximation(species.alpha, species.reaction, spectrum.low, 10 * spectrum.high, most_lanes);
  if (!r) return std::nullopt;

  std::optional<CellForms> forms;
  comm.agree([&] { forms = cell_forms(companion, species.diffusion, equation.space_dimension); });
  if (comm.any(!forms) ||
      comm.sum(forms->n_uneven_cells) > most_uneven_share * static_cast<double>(companion.n_cells()))
    return std::nullopt;
  const ConstrainedSpace fine(companion, species, equation, companion.owned_nodes());
  std::optional<ZeroOrderTerms> zero_order = add_zero_order_terms(fine, *forms);
  if (!zero_order) return std::nullopt;
  Vector volumes = std::move(forms->volumes);
  std::optional<Vector> change = Corrector(solved, fine, embedding, std::move(*forms), std::move(*zero_order))
                                     .change_of_solution(r->terms, solved.load, tolerance);
  if (!change) return std::nullopt;
  return Correction{std::move(*change), std::move(volumes)};
}

}  // namespace specfrac
