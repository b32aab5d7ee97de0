// Products and solves with the mass matrix, and the common pattern of S and M.

#include "algebra/pencil.h"

#include <cmath>

#include "algebra/conjugate_gradients.h"
#include "base/hash.h"
#include "base/threads.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// `matrix` with explicit zeros wherever `other` has an entry.
SparseMatrix padded(const SparseMatrix& matrix, const SparseMatrix& other) {
  std::vector<Triplet> entries = to_triplets(matrix);
  for (const Triplet& entry : to_triplets(other)) entries.push_back({entry.row, entry.column, 0});
  return from_triplets(matrix.columns.partition(), std::move(entries));
}

Vector significant_row_sums(const SparseRows& rows) {
  Vector sums(rows.size());
  for (int i = 0; i < rows.size(); ++i) {
    long double sum = 0;
    double magnitude = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      sum += rows.value[k];
      magnitude += std::abs(rows.value[k]);
    }
    sums[i] = std::abs(sum) < 2e-15 * magnitude ? 0 : static_cast<double>(sum);
  }
  return sums;
}

/// √form(x) for a quadratic form. x is rescaled only if its squares leave the range of double precision.
template <typename Form>
double root_of_form(const Communicator& comm, const Vector& x, const Form& form) {
  const double square = form(x);
  if (square > 1e-200 && square < 1e200) return std::sqrt(square);
  Vector rescaled = x;
  const double unit = normalize(comm, rescaled);
  return unit * std::sqrt(form(rescaled));
}

/// The diagonal is spectrally equivalent to any finite element mass matrix. It ends when rho ≤ goal · energy.
ConjugateGradients iterate_on_mass(const Pencil& pencil, Vector load, double goal) {
  ConjugateGradients cg(
      pencil.comm(), [&](const Vector& v) { return pencil.mass_times(v); },
      [&](const Vector& r) { return pencil.over_mass_diagonal(r); }, std::move(load));
  while (cg.rho() > goal * cg.energy)
    if (!cg.step() || cg.steps > 20000) throw_not_positive_definite("mass");
  return cg;
}

/// Of a mass matrix with these entries, whose diagonal is known to be positive.
bool is_diagonal(const Pencil& pencil, const Vector& entries) {
  int nonzeros = 0;
  for (auto entry = entries.begin(); entry != entries.end() && nonzeros <= pencil.n_owned(); ++entry)
    nonzeros += *entry != 0 ? 1 : 0;
  return !pencil.comm().any(nonzeros > pencil.n_owned());
}

bool have_one_pattern(const SparseMatrix& a, const SparseMatrix& b) {
  return a.rows.start == b.rows.start &&
         std::equal(a.rows.column.begin(), a.rows.column.end(), b.rows.column.begin(),
                    [&](int i, int j) { return i == j && a.columns.global(i) == b.columns.global(j); });
}

}  // namespace

void throw_not_positive_definite(const std::string& matrix) {
  throw InputError("the " + matrix +
                   " matrix is not positive definite: it is indefinite, or singular to working precision");
}

Pencil::Pencil(SparseMatrix stiffness_matrix, Vector mass_diagonal)
    : Pencil(std::move(stiffness_matrix), std::move(mass_diagonal), {}) {
  row_sums = significant_row_sums(stiffness_->rows);
}

Pencil::Pencil(SparseMatrix stiffness_matrix, Vector mass_diagonal, Vector sums)
    : row_sums(std::move(sums)), mass(std::move(mass_diagonal)), stiffness_(std::move(stiffness_matrix)) {
  check_mass();
}

Pencil::Pencil(std::shared_ptr<const CellStiffness> cells, std::function<SparseMatrix()> assemble, Vector mass_diagonal,
               Vector sums)
    : cell_stiffness(std::move(cells)),
      row_sums(std::move(sums)),
      mass(std::move(mass_diagonal)),
      assemble_(std::move(assemble)) {
  check_mass();
}

void Pencil::check_mass() const {
  if (comm().any(!std::all_of(mass.begin(), mass.end(), [](double m) { return m > 0; })))
    throw_not_positive_definite("mass");
}

const SparseMatrix& Pencil::stiffness() const {
  if (!stiffness_) stiffness_ = assemble_();
  return *stiffness_;
}

Pencil::Pencil(SparseMatrix stiffness_matrix, SparseMatrix mass_matrix)
    : Pencil(std::move(stiffness_matrix), mass_matrix.diagonal()) {
  if (is_diagonal(*this, mass_matrix.rows.value)) return;
  if (comm().any(!have_one_pattern(stiffness(), mass_matrix))) {
    stiffness_ = padded(stiffness(), mass_matrix);
    mass_matrix = padded(mass_matrix, stiffness());
  }
  sparse_mass = std::move(mass_matrix.rows.value);
}

Pencil Pencil::of_pair(SparseMatrix stiffness_matrix, Vector mass_entries) {
  stiffness_matrix.rows.value.swap(mass_entries);
  Vector diagonal = stiffness_matrix.diagonal();
  stiffness_matrix.rows.value.swap(mass_entries);
  Pencil pencil(std::move(stiffness_matrix), std::move(diagonal));
  if (!is_diagonal(pencil, mass_entries)) pencil.sparse_mass = std::move(mass_entries);
  return pencil;
}

Vector Pencil::shifted_values(double shift) const {
  const SparseRows& rows = stiffness().rows;
  Vector values = rows.value;
  if (sparse_mass) {
    add_scaled(values, shift, *sparse_mass);
    return values;
  }
  for (int i = 0; i < n_owned(); ++i)
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) values[k] += rows.column[k] == i ? shift * mass[i] : 0;
  return values;
}

Vector Pencil::stiffness_times(const Vector& x) const {
  if (cell_stiffness) return cell_stiffness->times(x);
  const Vector local = columns().with_ghosts(x);
  const SparseRows& rows = stiffness().rows;
  Vector y(x.size());
  for_each_index(x.size(), grain_of_rows, [&](long i) {
    double sum = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) sum += rows.value[k] * (local[rows.column[k]] - x[i]);
    y[i] = sum + row_sums[i] * x[i];
  });
  return y;
}

double Pencil::size_of_couplings(const Vector& x) const {
  const SparseRows& rows = sketch().rows;
  const double unit = largest_magnitude(comm(), x);
  if (unit == 0) return 0;
  const Vector local = sketch().columns.with_ghosts(scaled(1 / unit, x));
  double squares = 0;
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      squares += std::pow(rows.value[k] * (local[rows.column[k]] - local[i]), 2) / std::max(mass[i], least_mode_mass);
  const double of_high_degree = 3;  // its rows over those of the differences
  return (cell_stiffness ? of_high_degree : 1) * unit * std::sqrt(comm().sum(squares));
}

double Pencil::rounding_norm(const Vector& load) const {
  return std::sqrt(sum(comm(), Ranges(load.size(), grain_of_values).map([&](long first, long end) {
    double squares = 0;
    for (long i = first; i < end; ++i) squares += load[i] * load[i] / std::max(mass[i], least_mode_mass);
    return squares;
  })));
}

Vector Pencil::shifted_times(double shift, const Vector& x) const {
  Vector y = stiffness_times(x);
  if (shift != 0) add_scaled(y, shift, mass_times(x));
  return y;
}

Vector Pencil::mass_times(Vector&& x) const {
  if (sparse_mass) return mass_times(x);
  std::transform(x.begin(), x.end(), mass.begin(), x.begin(), std::multiplies<>());
  return std::move(x);
}

Vector Pencil::mass_times(const Vector& x) const {
  if (!sparse_mass) return mass_times(Vector(x));
  Vector y(x.size(), 0);
  const Vector local = columns().with_ghosts(x);
  const SparseRows& rows = stiffness().rows;
  const double* values = sparse_mass->data();
  for_each_index(x.size(), grain_of_rows, [&](long i) {
    double sum = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) sum += values[k] * local[rows.column[k]];
    y[i] = sum;
  });
  return y;
}

Vector Pencil::over_mass_diagonal(Vector x) const {
  std::transform(x.begin(), x.end(), mass.begin(), x.begin(), std::divides<>());
  return x;
}

Vector Pencil::solve_mass(Vector load) const {
  if (!sparse_mass) return over_mass_diagonal(std::move(load));
  const double unit = normalize(comm(), load);
  return scaled(unit, iterate_on_mass(*this, std::move(load), 1e-30).x);
}

/// CG's xᵀMx rises to the squared norm, and lacks rᵀM⁻¹r of it.
std::pair<double, double> Pencil::load_norm_bounds(const Vector& load, double floor) const {
  if (!sparse_mass) {
    const double exact = diagonal_norm(load);
    return {exact, exact};
  }
  Vector rescaled = load;
  const double unit = normalize(comm(), rescaled);
  ConjugateGradients rough = iterate_on_mass(*this, std::move(rescaled), 2e-3 * floor);
  return {unit * std::sqrt(rough.energy), unit * std::sqrt(rough.energy + rough.rho() / floor)};
}

double Pencil::load_norm(const Vector& load) const {
  if (!sparse_mass) return diagonal_norm(load);
  return root_of_form(comm(), load, [&](const Vector& x) { return dot(comm(), x, solve_mass(x)); });
}

double Pencil::diagonal_norm(const Vector& load) const {
  return root_of_form(comm(), load, [&](const Vector& x) {
    return comm().sum(std::inner_product(x.begin(), x.end(), mass.begin(), 0.0, std::plus<>(),
                                         [](double value, double m) { return value * value / m; }));
  });
}

double Pencil::norm(const Vector& function) const {
  return root_of_form(comm(), function, [&](const Vector& x) {
    if (sparse_mass) return dot(comm(), x, mass_times(x));
    return comm().sum(std::inner_product(x.begin(), x.end(), mass.begin(), 0.0, std::plus<>(),
                                         [](double value, double m) { return value * value * m; }));
  });
}

Vector Pencil::white_noise(std::uint64_t seed) const {
  Vector values(n_owned());
  for (int i = 0; i < n_owned(); ++i)
    values[i] = (uniform_from(mix(seed, partition().first() + i)) - 0.5) * std::sqrt(12 / mass[i]);
  return values;
}

}  // namespace specfrac
