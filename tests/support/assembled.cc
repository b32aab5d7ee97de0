// Assembles a test's problem, and decomposes it with Eigen.

#include "support/assembled.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace specfrac {
namespace {

Eigen::MatrixXd dense(const Pencil& pencil, const std::function<Vector(const Vector&)>& multiply) {
  const Partition& partition = pencil.partition();
  Eigen::MatrixXd matrix(partition.size(), partition.size());
  for (GlobalIndex j = 0; j < partition.size(); ++j) {
    Vector unit(partition.n_owned(), 0);
    if (partition.owns(j)) unit[j - partition.first()] = 1;
    const Vector column = pencil.comm().gather_all(multiply(unit));
    std::copy(column.begin(), column.end(), matrix.col(j).begin());
  }
  return matrix;
}

}  // namespace

Parameters parameters_from(const Entries& entries) {
  Parameters parameters = declare_all_parameters();
  for (const auto& [path, value] : entries) parameters.set(path, value);
  return parameters;
}

void refine_where(Domain& domain, const std::function<bool(const Point&)>& is_chosen) {
  const std::unique_ptr<Space> space = domain.space();
  const Cells& cells = space->cells();
  std::vector<Mark> marks;
  for (int c = 0; c < cells.size(); ++c) {
    const int corners = corners_of(cells.shapes[c]);
    Point centre{};
    for (int k = 0; k < corners; ++k) centre = centre + (1.0 / corners) * space->nodes().points[cells.nodes_of(c)[k]];
    marks.push_back(is_chosen(centre) ? Mark::refine : Mark::keep);
  }
  domain.adapt(marks);
}

Assembled::Assembled(const Entries& entries)
    : problem(Communicator(), parameters_from(entries), log),
      space(problem.domain.space()),
      system(*space, problem.equation.species[0], problem.equation) {}

Entries operator+(Entries entries, const Entries& overrides) {
  for (const auto& [path, value] : overrides) entries[path] = value;
  return entries;
}

DenseReference::DenseReference(const Pencil& pencil) : partition_(pencil.partition()) {
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      dense(pencil, [&](const Vector& x) { return pencil.stiffness() * x; }),
      dense(pencil, [&](const Vector& x) { return pencil.mass_times(x); }));
  for (const double value : solver.eigenvalues())
    eigenvalues_.push_back(value > 1e-14 * solver.eigenvalues().maxCoeff() ? value : 0);
  eigenvectors_.assign(solver.eigenvectors().data(), solver.eigenvectors().data() + solver.eigenvectors().size());
}

Vector DenseReference::apply(const std::function<double(double)>& f, const Vector& load) const {
  const Vector whole = partition_.comm().gather_all(load);
  const Eigen::Map<const Eigen::MatrixXd> modes(eigenvectors_.data(), partition_.size(), partition_.size());
  Eigen::VectorXd amplitudes = modes.transpose() * Eigen::Map<const Eigen::VectorXd>(whole.data(), partition_.size());
  for (Eigen::Index k = 0; k < amplitudes.size(); ++k) amplitudes[k] *= f(eigenvalues_[k]);
  const Eigen::VectorXd own = modes.middleRows(partition_.first(), partition_.n_owned()) * amplitudes;
  return {own.begin(), own.end()};
}

}  // namespace specfrac
