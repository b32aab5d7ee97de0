// Does what deal.II's MPI_InitFinalize does for a program. That class refuses an MPI that is running, and starts PETSc.

#include "python/mpi_start.h"

#include <sc.h>
#include <unistd.h>

#include <map>
#include <utility>

#include "base/communicator.h"
#include "driver/mpi_defaults.h"
#include "specfrac/base/error.h"

namespace specfrac::python {
namespace {

pid_t starter = 0;

std::map<std::string, std::string> environment() {
  std::map<std::string, std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry)
    if (const std::string text = *entry; text.find('=') != std::string::npos)
      variables.emplace(text.substr(0, text.find('=')), text.substr(text.find('=') + 1));
  return variables;
}

/// What we and Open MPI put into the environment would break an mpirun that the script starts later.
void start_mpi() {
  const std::map<std::string, std::string> before = environment();
  prefer_local_transport();
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);  // as mpi4py expects
  starter = getpid();
  for (const auto& [name, value] : environment()) {
    if (const auto earlier = before.find(name); earlier == before.end())
      unsetenv(name.c_str());
    else if (earlier->second != value)
      setenv(name.c_str(), earlier->second.c_str(), 1);
  }
}

}  // namespace

void require_mpi() {
  if (is_mpi_finalized()) throw ComputationError("MPI has been finalized, and cannot start again in this process");
  int is_running = 0;
  MPI_Initialized(&is_running);
  if (is_running == 0) start_mpi();
  static bool is_prepared = false;
  if (std::exchange(is_prepared, true)) return;
  sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);  // p4est would report each refinement
}

void end_mpi() {
  if (starter == getpid() && !is_mpi_finalized()) MPI_Finalize();
}

}  // namespace specfrac::python
