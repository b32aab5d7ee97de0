// Takes the means of the cells at the nodes, and gives the unknowns of each cell what the constraints have taken from
// it.

#include "systems/system_transfer.h"

namespace specfrac {

SystemTransfer::SystemTransfer(const System& from, const System& to, const CellTransfer& cells)
    : from_(from), to_(to), cells_(cells), volumes_(to.unknowns().restrict_load(to.space().node_volumes())) {}

Vector SystemTransfer::unknowns(const Vector& old_values, const Vector& fixed) const {
  const Space& space = to_.space();
  const Communicator& comm = space.comm();
  const auto at_nodes = [&](const Vector& x) {
    Vector u = to_.unknowns().to_nodes(x);
    add_scaled(u, 1, fixed);
    return u;
  };
  Vector missing = cells_.to_cells(old_values);
  Vector x = to_.unknowns().pick(cells_.means_of(missing));
  const Vector u = at_nodes(x);
  for (std::size_t k = 0; k < missing.size(); ++k) missing[k] -= u[space.cells().nodes[k]];
  const Vector load = to_.unknowns().restrict_load(cells_.load_of(missing));
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += load[i] / volumes_[i];

  // Curved cells and Dirichlet nodes leave a rest. Shared out by magnitude, it seeds nothing where the species is
  // absent.
  const double rest =
      dot(comm, from_.space().node_volumes(), old_values) - dot(comm, space.node_volumes(), at_nodes(x));
  Vector magnitudes(x.size());
  std::transform(x.begin(), x.end(), magnitudes.begin(), [](double value) { return std::abs(value); });
  if (const double whole = dot(comm, volumes_, magnitudes); std::abs(rest) < 0.1 * whole)
    add_scaled(x, rest / whole, magnitudes);
  return x;
}

Vector SystemTransfer::values(const Vector& old_values, const Vector& fixed) const {
  Vector u = to_.unknowns().to_nodes(unknowns(old_values, fixed));
  add_scaled(u, 1, fixed);
  return u;
}

Vector SystemTransfer::load(Vector old_load) const {
  const Vector function = from_.unknowns().to_nodes(from_.pencil().solve_mass(std::move(old_load)));
  return to_.pencil().mass_times(unknowns(function, Vector(to_.space().n_nodes(), 0)));
}

}  // namespace specfrac
