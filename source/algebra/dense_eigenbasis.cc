// Solves S Ψ = M Ψ Λ by LAPACK's dsygvd, and applies f(A) M⁻¹ = Ψ f(Λ) Ψᵀ (survey §3.3).

#include "algebra/dense_eigenbasis.h"

#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

// The trailing arguments are the lengths of Fortran's two strings.
extern "C" void dsygvd_(const int* type, const char* job, const char* triangle, const int* n, double* a, const int* lda,
                        double* b, const int* ldb, double* eigenvalues, double* work, const int* work_size,
                        int* integer_work, const int* integer_work_size, int* info, std::size_t, std::size_t);

namespace specfrac {
namespace {

/// The dense matrix with the pattern of S and these values, on the first rank.
Vector dense(const Pencil& pencil, const Vector& values) {
  SparseMatrix matrix = pencil.stiffness();
  matrix.rows.value = values;
  const std::vector<Triplet> entries = pencil.comm().gather_all(to_triplets(matrix));
  if (!pencil.comm().is_root()) return {};
  const GlobalIndex n = pencil.partition().size();
  Vector result(n * n, 0);
  for (const Triplet& entry : entries) result[entry.row + n * entry.column] = entry.value;
  return result;
}

}  // namespace

void DenseEigenbasis::check_size(GlobalIndex unknowns) {
  if (unknowns > largest_size)
    throw InputError(cat("Method/Name = spectral is limited to ", largest_size, " unknowns, and this problem has ",
                         unknowns, "; use bura. It has no limit where Solver/Name = transform applies"));
}

DenseEigenbasis::DenseEigenbasis(const Pencil& pencil, int null_dimension)
    : partition_(pencil.partition()), null_dimension_(null_dimension) {
  check_size(partition_.size());
  const int n = static_cast<int>(partition_.size());
  eigenvectors_ = dense(pencil, pencil.stiffness().rows.value);
  Vector mass =
      dense(pencil, pencil.sparse_mass ? *pencil.sparse_mass : Vector(pencil.stiffness().rows.value.size(), 0));
  const Vector mass_diagonal = pencil.comm().gather_all(pencil.mass);
  pencil.comm().on_root([&] {
    for (std::size_t i = 0; i < mass_diagonal.size(); ++i) mass[i * (n + 1)] = mass_diagonal[i];
    const int type = 1;
    const int work_size = 1 + 6 * n + 2 * n * n;
    const int integer_work_size = 3 + 5 * n;
    Vector work(work_size);
    std::vector<int> integer_work(integer_work_size);
    eigenvalues_.resize(n);
    int info = 0;
    dsygvd_(&type, "V", "L", &n, eigenvectors_.data(), &n, mass.data(), &n, eigenvalues_.data(), work.data(),
            &work_size, integer_work.data(), &integer_work_size, &info, 1, 1);
    if (info > n) throw_not_positive_definite("mass");
    if (info != 0) throw ComputationError("the dense eigendecomposition did not converge");
    if (null_dimension < n && !(eigenvalues_[null_dimension] > 0)) throw_not_positive_definite("stiffness");
  });
}

Vector DenseEigenbasis::eigenvalues() const {
  Vector values = eigenvalues_;
  std::fill_n(values.begin(), values.empty() ? 0 : null_dimension_, 0);
  return values;
}

Vector DenseEigenbasis::amplitudes_of(const Vector& load) const {
  const Vector whole = partition_.comm().gather_all(load);
  Vector amplitudes(eigenvalues_.size());
  for (std::size_t k = 0; k < amplitudes.size(); ++k)
    amplitudes[k] = std::inner_product(whole.begin(), whole.end(), &eigenvectors_[k * whole.size()], 0.0);
  return amplitudes;
}

Vector DenseEigenbasis::function_of(const Vector& amplitudes) const {
  const std::size_t n = partition_.size();
  Vector u(n, 0);
  for (std::size_t k = 0; k < amplitudes.size(); ++k)
    for (std::size_t i = 0; i < n; ++i) u[i] += amplitudes[k] * eigenvectors_[k * n + i];
  partition_.comm().reduce(u.data(), static_cast<int>(n), MPI_SUM);
  return {u.begin() + partition_.first(), u.begin() + partition_.first() + partition_.n_owned()};
}

Vector DenseEigenbasis::apply(const std::function<double(double)>& f, const Vector& load) const {
  Vector amplitudes = amplitudes_of(load);
  for (int k = 0; k < static_cast<int>(amplitudes.size()); ++k)
    amplitudes[k] *= k < null_dimension_ ? 0 : f(eigenvalues_[k]);
  return function_of(amplitudes);
}

/// The eigenpairs are those of A + E with ‖E‖ ≈ 1e-16 λN. To first order E moves the amplitude a_k of mode k to mode j
/// with the weight (f(λ_j) − f(λ_k))/(λ_j − λ_k), which is greatest for j = 1.
double DenseEigenbasis::rounding_error(const std::function<double(double)>& f, const Vector& load) const {
  const Vector amplitudes = amplitudes_of(load);
  double error = 0;
  for (std::size_t k = null_dimension_; k < eigenvalues_.size(); ++k) {
    const double first = eigenvalues_[null_dimension_];
    const double other = std::max(eigenvalues_[k], 1.001 * first);
    const double slope = (f(first) - f(other)) / (other - first) + (null_dimension_ > 0 ? f(other) / other : 0);
    error = std::hypot(error, 1e-15 * amplitudes[k] * (eigenvalues_.back() * slope + f(first)));
  }
  return partition_.comm().max(error);
}

}  // namespace specfrac
