// Takes the diagonal of S from its exact row sums, and keeps those through the elimination.

#include "support/precise_reference.h"

#include <Eigen/Cholesky>
#include <Eigen/SVD>
#include <Eigen/SparseCholesky>

namespace specfrac {
namespace {

using Real = long double;
using Dense = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
using Column = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
using Sparse = Eigen::SparseMatrix<Real>;

Column whole(const Communicator& comm, const Vector& own) {
  const Vector all = comm.gather_all(own);
  return Eigen::Map<const Eigen::VectorXd>(all.data(), static_cast<Eigen::Index>(all.size())).cast<Real>();
}

Vector own_part(const Partition& partition, const Column& all) {
  const Eigen::VectorXd own = all.segment(partition.first(), partition.n_owned()).cast<double>();
  return {own.begin(), own.end()};
}

/// The matrix with these values on the pattern of S, without its diagonal.
Sparse couplings(const Pencil& pencil, const Vector& values) {
  const SparseRows& rows = pencil.stiffness().rows;
  const Halo& columns = pencil.stiffness().columns;
  std::vector<Triplet> own;
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.start[i]; k < rows.start[i + 1] && !values.empty(); ++k)
      if (rows.column[k] != i) own.push_back({columns.global(i), columns.global(rows.column[k]), values[k]});
  std::vector<Eigen::Triplet<Real>> halves;
  for (const Triplet& entry : pencil.comm().gather_all(own)) {
    halves.emplace_back(entry.row, entry.column, entry.value / 2);
    halves.emplace_back(entry.column, entry.row, entry.value / 2);
  }
  Sparse matrix(pencil.partition().size(), pencil.partition().size());
  matrix.setFromTriplets(halves.begin(), halves.end());
  return matrix;
}

Sparse mass_of(const Pencil& pencil) {
  return couplings(pencil, pencil.sparse_mass.value_or(Vector())) +
         Sparse(whole(pencil.comm(), pencil.mass).asDiagonal());
}

/// L with L Lᵀ = S. It has one column fewer for each insulated body.
Dense factor_of(Dense off_diagonal, Column sums) {
  const Eigen::Index n = sums.size();
  Dense factor(n, n);
  Eigen::Index rank = 0;
  for (Eigen::Index k = 0; k < n; ++k) {
    const Eigen::Index rest = n - k - 1;
    const Column below = off_diagonal.col(k).tail(rest);
    const Real pivot = sums[k] - below.sum();
    if (pivot == 0) continue;
    factor.col(rank) << Column::Zero(k), pivot, below;
    factor.col(rank++) /= std::sqrt(pivot);
    sums.tail(rest) -= below * (sums[k] / pivot);
    for (Eigen::Index j = 0; j < rest; ++j)
      if (below[j] != 0) off_diagonal.col(k + 1 + j).tail(rest) -= below * (below[j] / pivot);
  }
  return factor.leftCols(rank);
}

}  // namespace

struct PreciseEigenbasis::Modes {
  Column values;  ///< descending
  Dense vectors;
  Eigen::Index rank;
};

PreciseEigenbasis::PreciseEigenbasis(const Pencil& pencil) : partition_(pencil.partition()) {
  const Eigen::LLT<Dense> mass(Dense(mass_of(pencil)));
  const Dense factor =
      factor_of(Dense(couplings(pencil, pencil.stiffness().rows.value)), whole(pencil.comm(), pencil.row_sums));
  const Eigen::BDCSVD<Dense> svd(mass.matrixL().solve(factor), Eigen::ComputeFullU);
  Column values = Column::Zero(factor.rows());
  values.head(factor.cols()) = svd.singularValues().cwiseAbs2();
  modes_ = std::make_shared<Modes>(Modes{values, mass.matrixU().solve(svd.matrixU()), factor.cols()});
}

double PreciseEigenbasis::first_eigenvalue() const { return static_cast<double>(modes_->values[modes_->rank - 1]); }

Vector PreciseEigenbasis::apply(const std::function<long double(long double)>& f, const Vector& load) const {
  const Column amplitudes = modes_->vectors.transpose() * whole(partition_.comm(), load);
  return own_part(partition_, modes_->vectors * amplitudes.cwiseProduct(modes_->values.unaryExpr(f)));
}

Vector solve_precisely(const Pencil& pencil, double q, const Vector& load) {
  const Sparse off_diagonal = couplings(pencil, pencil.stiffness().rows.value);
  const Sparse reaction = mass_of(pencil) * Real{q};
  const Column sums = whole(pencil.comm(), pencil.row_sums);
  const Column diagonal = sums - off_diagonal * Column::Ones(sums.size());
  const Eigen::SimplicialLDLT<Sparse> factors(off_diagonal + Sparse(diagonal.asDiagonal()) + reaction);
  const Column right_side = whole(pencil.comm(), load);
  Column u = Column::Zero(sums.size());
  for (int refinement = 0; refinement < 8; ++refinement) {
    Column residual = right_side - sums.cwiseProduct(u) - reaction * u;
    for (Eigen::Index i = 0; i < u.size(); ++i)
      for (Sparse::InnerIterator entry(off_diagonal, i); entry; ++entry)
        residual[i] -= entry.value() * (u[entry.row()] - u[i]);
    u += factors.solve(residual);
  }
  return own_part(pencil.partition(), u);
}

}  // namespace specfrac
