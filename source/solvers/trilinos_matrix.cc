// Copies rows into and out of Epetra, and renumbers them on the way.

#include "solvers/trilinos_matrix.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include "specfrac/base/error.h"

namespace specfrac {

std::shared_ptr<Epetra_CrsMatrix> to_epetra(const Pencil& pencil, const Vector& values) {
  if (pencil.partition().size() > INT32_MAX)
    throw InputError("Solver/Name = ml and sparse factorisations are limited to 2^31 unknowns");
  const Halo& halo = pencil.stiffness().columns;
  const SparseRows& rows = pencil.stiffness().rows;
  std::vector<int> indices(halo.n_local());
  for (int i = 0; i < halo.n_local(); ++i) indices[i] = static_cast<int>(halo.global(i));
  const Epetra_MpiComm comm(pencil.comm().handle());
  const Epetra_Map row_map(static_cast<int>(pencil.partition().size()), halo.n_owned(), 0, comm);
  const Epetra_Map column_map(-1, halo.n_local(), indices.data(), 0, comm);

  std::vector<int> lengths(rows.start.size());
  std::adjacent_difference(rows.start.begin(), rows.start.end(), lengths.begin());
  auto matrix = std::make_shared<Epetra_CrsMatrix>(Copy, row_map, column_map, lengths.data() + 1, true);
  for (int i = 0; i < rows.size(); ++i)
    matrix->InsertMyValues(i, lengths[i + 1], values.data() + rows.start[i], rows.column.data() + rows.start[i]);
  matrix->FillComplete(row_map, row_map);
  return matrix;
}

SparseMatrix from_epetra(const Epetra_CrsMatrix& matrix, const Communicator& comm) {
  if (!matrix.Filled()) throw InputError("a matrix is not complete; call compress() on it first");
  if (matrix.NumGlobalRows64() != matrix.NumGlobalCols64()) throw InputError("a matrix is not square");
  const Partition partition(comm, matrix.NumMyRows());
  Epetra_Vector of_row(matrix.RowMap());
  for (int i = 0; i < partition.n_owned(); ++i) of_row[i] = static_cast<double>(partition.first() + i);
  Epetra_Vector of_column(matrix.ColMap());
  of_column.Import(of_row, Epetra_Import(matrix.ColMap(), matrix.RowMap()), Insert);

  std::vector<Triplet> entries;
  entries.reserve(matrix.NumMyNonzeros());
  for (int i = 0; i < partition.n_owned(); ++i) {
    int length = 0;
    double* values = nullptr;
    int* columns = nullptr;
    matrix.ExtractMyRowView(i, length, values, columns);
    for (int k = 0; k < length; ++k)
      entries.push_back({partition.first() + i, static_cast<GlobalIndex>(of_column[columns[k]]), values[k]});
  }
  return from_triplets(partition, std::move(entries));
}

}  // namespace specfrac
