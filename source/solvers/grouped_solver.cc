// Copies the pencil to each group of ranks, deals out the shifts, and adds up the results.

#include "solvers/grouped_solver.h"

#include <cmath>

namespace specfrac {
namespace {

/// Consecutive ranks form a team with one member in each group. Every member holds the rows of its whole team.
class GroupedSolver : public ShiftedSolver {
 public:
  GroupedSolver(const Pencil& pencil, const NullSpace& null_space, int groups, const SolverFactory& factory)
      : all_(pencil.comm()),
        team_(all_, all_.rank() / groups),
        group_(all_, all_.rank() % groups),
        team_rows_(team_, pencil.n_owned()),
        pencil_(copy_for_group(pencil)),
        null_space_(null_space.gathered(team_, group_)),
        solver_(factory(pencil_, null_space_)) {}

  Outcome add_solutions(const Terms& terms, const Vector& load, const Spectrum& spectrum, double tolerance,
                        Vector& u) override {
    const std::vector<int> starts = share_out(terms, spectrum, team_.size());
    const Terms own(terms.begin() + starts[team_.rank()], terms.begin() + starts[team_.rank() + 1]);
    const Vector team_load = team_.gather_all(load);
    Vector part(team_load.size(), 0);
    Outcome outcome;
    all_.agree([&] {  // a failure strikes a whole group at once
      if (!own.empty()) outcome = solver_->add_solutions(own, team_load, spectrum, tolerance / team_.size(), part);
    });
    team_.reduce(part.data(), static_cast<int>(part.size()), MPI_SUM);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += part[team_rows_.first() + i];
    return {static_cast<int>(all_.max(outcome.iterations)), team_.sum(outcome.error), team_.sum(outcome.rounding)};
  }

 private:
  Pencil copy_for_group(const Pencil& pencil) const {
    const Partition partition(group_, team_rows_.size());
    const auto copy = [&](const SparseMatrix& matrix) {
      return from_triplets(partition, team_.gather_all(to_triplets(matrix)));
    };
    const auto copy_mass = [&] {
      SparseMatrix mass = pencil.stiffness();
      mass.rows.value = *pencil.sparse_mass;
      return copy(mass);
    };
    SparseMatrix stiffness = copy(pencil.stiffness());
    Pencil result = pencil.sparse_mass ? Pencil(std::move(stiffness), copy_mass())
                                       : Pencil(std::move(stiffness), team_.gather_all(pencil.mass));
    result.row_sums = team_.gather_all(pencil.row_sums);
    result.is_diffusion = pencil.is_diffusion;
    result.is_monotone = pencil.is_monotone;
    result.has_linear_tetrahedra = pencil.has_linear_tetrahedra;
    result.least_mode_mass = pencil.least_mode_mass;
    if (pencil.low_order) result.low_order = std::make_shared<Pencil>(copy_for_group(*pencil.low_order));
    return result;
  }

  Communicator all_;
  SubCommunicator team_;
  SubCommunicator group_;
  Partition team_rows_;
  Pencil pencil_;
  NullSpace null_space_;
  std::unique_ptr<ShiftedSolver> solver_;
};

}  // namespace

std::vector<int> share_out(const Terms& terms, const Spectrum& spectrum, int groups) {
  // Iterations go like 1/ln(1/rate). The rate is multigrid's until the shift makes CG alone faster.
  Vector cost{0};
  for (const auto& term : terms) {
    const double root = std::sqrt((spectrum.high + term.shift) / (spectrum.low + term.shift));
    cost.push_back(cost.back() - 1 / std::log(std::clamp(std::pow((root - 1) / (root + 1), 2), 1e-6, 0.15)));
  }
  std::vector<int> starts;
  starts.reserve(groups + 1);
  for (int g = 0; g < groups; ++g)
    starts.push_back(
        static_cast<int>(std::lower_bound(cost.begin(), cost.end(), cost.back() * g / groups) - cost.begin()));
  starts.push_back(static_cast<int>(terms.size()));
  return starts;
}

std::unique_ptr<ShiftedSolver> make_grouped_solver(const Pencil& pencil, const NullSpace& null_space, int groups,
                                                   const SolverFactory& factory) {
  return std::make_unique<GroupedSolver>(pencil, null_space, groups, factory);
}

}  // namespace specfrac
