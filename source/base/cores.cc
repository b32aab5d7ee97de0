// Counts the cores of the affinity mask, each by the share that the ranks on the machine leave of it.

#include "base/cores.h"

#include <sched.h>

#include <thread>

#include "base/control_group.h"
#include "base/threads.h"

namespace specfrac {
namespace {

/// The cores of the affinity mask, as one flag for each core of the machine.
std::vector<int> allowed_cores() {
#ifdef CPU_SETSIZE
  std::vector<int> flags(CPU_SETSIZE, 0);
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) != 0) return flags;
  for (int core = 0; core < CPU_SETSIZE; ++core) flags[core] = CPU_ISSET(core, &mask) ? 1 : 0;
  return flags;
#else
  return std::vector<int>(std::thread::hardware_concurrency(), 1);
#endif
}

}  // namespace

int cores_of_rank(const Communicator& comm) {
  const std::vector<int> own = allowed_cores();
  std::vector<int> users = own;
  int ranks_here = 1;
  if (comm.size() > 1) {
    const SubCommunicator machine(comm);
    MPI_Allreduce(own.data(), users.data(), static_cast<int>(own.size()), MPI_INT, MPI_SUM, machine.handle());
    ranks_here = machine.size();
  }
  const int unseen = Communicator().size() - comm.size();  // other ranks of the job may be anywhere
  double cores = 0;
  for (std::size_t core = 0; core < own.size(); ++core) cores += own[core] == 1 ? 1.0 / (users[core] + unseen) : 0;
  cores = std::min(cores, control_group_cores() / (ranks_here + unseen));
  return std::clamp(static_cast<int>(cores + 1e-6), 1, most_threads);
}

}  // namespace specfrac
