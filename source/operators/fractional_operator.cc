// The public FractionalOperator: it copies a user's Trilinos matrices, and calls the inverse and the power.

#include "specfrac/solvers/fractional_operator.h"

#include "algebra/trilinos_matrix.h"
#include "base/limits.h"
#include "base/text.h"
#include "operators/checked_inverse.h"
#include "operators/fractional_power.h"
#include "operators/user_matrices.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

Parameters read_options(const FractionalOperator::Options& options) {
  Parameters parameters;
  declare_method_parameters(parameters);
  SolverSettings::declare(parameters);
  for (const auto& [path, value] : options) parameters.set(path, value, "FractionalOperator's options");
  return parameters;
}

UserMatrices copy_matrices(const Epetra_CrsMatrix& stiffness, const Epetra_CrsMatrix& mass, const Communicator& comm,
                           const SolverSettings& settings) {
  if (!stiffness.RowMap().SameAs(mass.RowMap()))
    throw InputError("the sizes do not match: both matrices need the same rows on each rank");
  return {{from_epetra(stiffness, comm), "the stiffness matrix"},
          NamedMatrix{from_epetra(mass, comm), "the mass matrix"},
          settings};
}

}  // namespace

struct FractionalOperator::Implementation {
  Implementation(const Matrix& stiffness, const Matrix& mass, double own_alpha, double q, const Parameters& parameters)
      : comm(Communicator(stiffness.get_mpi_communicator()), 0),
        matrices(copy_matrices(stiffness.trilinos_matrix(), mass.trilinos_matrix(), comm,
                               SolverSettings::read(parameters, comm))),
        a(matrices.pencil, matrices.null_space, SolverSettings::read(parameters, comm)),
        method(parameters, lower(parameters.text("Method/Name"))),
        alpha(own_alpha),
        tolerance(parameters.real("Method/Tolerance")),
        inverse(a, method, alpha, q, tolerance) {}

  void transform(Vector& result, const Vector& argument, const LinearMap& map) const {
    const auto fits = [&](const Vector& v) {
      return !v.has_ghost_elements() && v.end() - v.begin() == matrices.pencil.n_owned();
    };
    if (comm.any(!fits(result) || !fits(argument)))
      throw InputError("the sizes do not match: vectors need the matrices' rows and no ghosts");
    const specfrac::Vector values = map({argument.begin(), argument.end()});
    std::copy(values.begin(), values.end(), result.begin());
  }

  SubCommunicator comm;  ///< a copy, so that our messages never meet the user's
  UserMatrices matrices;
  EllipticOperator a;
  MethodChoice method;
  double alpha;
  double tolerance;
  CheckedInverse inverse;
  double error_bound = 0;
  std::optional<FractionalPower> power;
};

FractionalOperator::FractionalOperator(const Matrix& stiffness, const Matrix& mass, double alpha, double q,
                                       const Options& options)
    : rows_(stiffness.locally_owned_range_indices()), communicator_(stiffness.get_mpi_communicator()) {
  if (!(alpha > 0 && alpha <= largest_alpha) || !(q >= 0 && std::isfinite(q)))
    throw InputError(cat("alpha = ", alpha, ", q = ", q, ": use 0 < alpha ≤ ", largest_alpha, " and q ≥ 0"));
  implementation_ = std::make_shared<Implementation>(stiffness, mass, alpha, q, read_options(options));
}

void FractionalOperator::vmult(Vector& u, const Vector& load) const {
  Implementation& own = *implementation_;
  own.transform(u, load, [&](const specfrac::Vector& values) {
    CheckedInverse::Result result = own.inverse.solve(values);
    own.error_bound = result.error_bound;
    return std::move(result.values);
  });
}

void FractionalOperator::apply_power(Vector& result, const Vector& u) const {
  Implementation& own = *implementation_;
  if (!own.power) own.power.emplace(own.a, own.method, own.alpha, own.tolerance);
  own.transform(result, u, std::cref(*own.power));
}

std::pair<double, double> FractionalOperator::spectrum() const {
  return {implementation_->a.spectrum().low, implementation_->a.spectrum().high};
}

int FractionalOperator::n_solves() const { return implementation_->inverse.inverse().solves(); }

double FractionalOperator::error_bound() const { return implementation_->error_bound; }

}  // namespace specfrac
