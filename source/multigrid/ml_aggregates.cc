// Hands a graph to the C core of Trilinos ML.

#include "multigrid/ml_aggregates.h"

#include <ml_aggregate.h>
#include <ml_comm.h>
#include <ml_memory.h>
#include <ml_operator.h>
#include <mpi.h>

#include <algorithm>

namespace specfrac {
namespace {

/// ML's row callback. It returns 0 to ask for a larger buffer.
int graph_row(ML_Operator* matrix, int /*count*/, int* rows, int space, int* columns, double* values, int* lengths) {
  const int* graph = static_cast<const int*>(matrix->data);
  const int neighbours = graph[*rows + 1] - graph[*rows];
  if (neighbours + 1 > space) return 0;
  *std::copy_n(graph + graph[*rows], neighbours, columns) = *rows;
  std::fill_n(values, neighbours + 1, 1.0);
  *lengths = neighbours + 1;
  return 1;
}

}  // namespace

Aggregates aggregate_with_ml(Graph& graph) {
  const int n = graph[0] - 1;
  Aggregates result{0, std::vector<int>(n, -1)};
  if (graph[n] == graph[0]) return result;

  std::vector<int> is_isolated(n);
  std::vector<char> isolated_letter(n + 1, 'F');
  for (int i = 0; i < n; ++i) {
    is_isolated[i] = graph[i + 1] == graph[i] ? 1 : 0;
    if (is_isolated[i] == 1) isolated_letter[i] = 'T';
  }

  ML_Comm* const global_communicator = global_comm;  // which ML_Comm_Create2 overwrites
  ML_Comm* comm = nullptr;
  ML_Comm_Create2(&comm, MPI_COMM_SELF);
  ML_Aggregate* options = nullptr;
  ML_Aggregate_Create(&options);
  options->ordering = 0;  // the natural order, which gives regular aggregates on regular meshes
  options->min_nodes_per_aggregate = 2;
  ML_Operator* matrix = ML_Operator_Create(comm);
  ML_Operator_Set_ApplyFuncData(matrix, n, n, graph.data(), n, nullptr, 0);
  ML_Operator_Set_Getrow(matrix, n, graph_row);

  int* indices = nullptr;
  ML_Aggregate_CoarsenUncoupledCore(options, comm, matrix, graph.data(), is_isolated.data(), &result.count, &indices,
                                    isolated_letter.data());
  std::transform(indices, indices + n, result.of_node.begin(), [](int index) { return std::max(index, -1); });

  ML_memory_free(reinterpret_cast<void**>(&indices));
  ML_Operator_Destroy(&matrix);
  ML_Aggregate_Destroy(&options);
  ML_Comm_Destroy(&comm);
  global_comm = global_communicator;
  return result;
}

}  // namespace specfrac
