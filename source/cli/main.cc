// Starts MPI, runs the command, and turns an error into one message and the exit status.

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <csignal>
#include <iostream>

#include "base/cores.h"
#include "base/memory.h"
#include "base/stopwatch.h"
#include "cli/commands.h"
#include "driver/mpi_defaults.h"
#include "specfrac/base/error.h"

namespace {

/// Whether all ranks arrive here within a few seconds, which they do for every error that they have agreed on.
bool all_ranks_failed(const specfrac::Communicator& spare) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(spare.handle(), &request);
  int is_complete = 0;
  for (const specfrac::Stopwatch watch; is_complete == 0 && watch.seconds() < 10;)
    MPI_Test(&request, &is_complete, MPI_STATUS_IGNORE);
  return is_complete != 0;
}

/// Prints the message once. If only some ranks failed, the others are waiting for them and have to be aborted.
int report_failure(const specfrac::Communicator& spare, const std::string& message, int status) {
  const bool is_agreed = all_ranks_failed(spare);
  if (spare.is_root() || !is_agreed) std::cerr << "specfrac: error: " + message + '\n' << std::flush;
  if (!is_agreed) MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  specfrac::keep_freed_memory();
  specfrac::prefer_local_transport();
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit is then an error of the write, like a full disk
  int one = 1;                    // PETSc, which deal.II starts, must not act on our arguments
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(one, argv, 1);
  const specfrac::Communicator world;
  const specfrac::SubCommunicator spare(world, 0);
  dealii::MultithreadInfo::set_thread_limit(specfrac::cores_of_rank(world));  // which is TBB's limit too
  try {
    specfrac::run_command(world, arguments);
    return 0;
  } catch (const specfrac::InputError& error) {
    return report_failure(spare, error.what(), 2);
  } catch (const std::bad_alloc&) {
    return report_failure(spare, "out of memory; refine less, or use more machines", 1);
  } catch (const std::exception& error) {
    return report_failure(spare, error.what(), 1);
  }
} catch (const std::exception& error) {
  std::cerr << "specfrac: error: " << error.what() << '\n';
  return 1;
}
