// The public FractionalOperator: it copies a user's Trilinos matrices, and calls the inverse and the power.

#include "specfrac/solvers/fractional_operator.h"

#include "algebra/matrix_checks.h"
#include "algebra/trilinos_matrix.h"
#include "base/limits.h"
#include "base/text.h"
#include "operators/fractional_power.h"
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

Pencil pencil_of(const Epetra_CrsMatrix& stiffness, const Epetra_CrsMatrix& mass, const Communicator& comm) {
  if (!stiffness.RowMap().SameAs(mass.RowMap()))
    throw InputError("the sizes do not match: both matrices need the same rows on each rank");
  SparseMatrix own = checked_symmetric(from_epetra(stiffness, comm), "the stiffness matrix");
  return {std::move(own), checked_symmetric(from_epetra(mass, comm), "the mass matrix")};
}

}  // namespace

struct FractionalOperator::Implementation {
  Implementation(const Matrix& stiffness, const Matrix& mass, double own_alpha, double q, const Parameters& parameters)
      : comm(Communicator(stiffness.get_mpi_communicator()), 0),
        pencil(pencil_of(stiffness.trilinos_matrix(), mass.trilinos_matrix(), comm)),
        null_space(pencil),
        a(pencil, null_space, SolverSettings::read(parameters, comm)),
        method(parameters, lower(parameters.text("Method/Name"))),
        alpha(own_alpha),
        tolerance(parameters.real("Method/Tolerance")),
        inverse(a, method, alpha, q, tolerance) {}

  void transform(Vector& result, const Vector& argument, const LinearMap& map) const {
    const auto fits = [&](const Vector& v) {
      return !v.has_ghost_elements() && v.end() - v.begin() == pencil.n_owned();
    };
    if (comm.any(!fits(result) || !fits(argument)))
      throw InputError("the sizes do not match: vectors need the matrices' rows and no ghosts");
    const specfrac::Vector values = map({argument.begin(), argument.end()});
    std::copy(values.begin(), values.end(), result.begin());
  }

  SubCommunicator comm;  ///< a copy, so that our messages never meet the user's
  Pencil pencil;
  NullSpace null_space;
  EllipticOperator a;
  MethodChoice method;
  double alpha;
  double tolerance;
  FractionalInverse inverse;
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
  implementation_->transform(u, load, std::cref(implementation_->inverse));
}

void FractionalOperator::apply_power(Vector& result, const Vector& u) const {
  Implementation& own = *implementation_;
  if (!own.power) own.power.emplace(own.a, own.method, own.alpha, own.tolerance);
  own.transform(result, u, std::cref(*own.power));
}

std::pair<double, double> FractionalOperator::spectrum() const {
  return {implementation_->a.spectrum().low, implementation_->a.spectrum().high};
}

int FractionalOperator::n_solves() const { return implementation_->inverse.solves(); }

}  // namespace specfrac
