// Runs the parts on TBB. Where other processes take the cores, the calling thread does all parts itself, and after a
// fork too. OpenMP's barriers would spin in the one case and hang in the other.

#include "base/threads.h"

#include <sched.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <cfenv>
#include <cmath>
#include <thread>
#include <utility>

#include "base/control_group.h"

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace specfrac {
namespace {

thread_local Threads scoped_threads;
thread_local int own_part = 0;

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

/// ThreadSanitizer cannot see into TBB's library, and so is told what that orders.
void hand_over([[maybe_unused]] void* key) {
#ifdef __SANITIZE_THREAD__
  __tsan_release(key);
#endif
}

void take_over([[maybe_unused]] void* key) {
#ifdef __SANITIZE_THREAD__
  __tsan_acquire(key);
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

int thread_limit() {
  return static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

struct Threads::Arena : tbb::task_arena {
  using tbb::task_arena::task_arena;
};

Threads::Threads(int count, int cores) : count_(count) {
  if (std::min(count, cores) > 1) arena_ = std::make_shared<Arena>(std::min(count, cores));
}

ThreadScope::ThreadScope(Threads threads) : outer_(std::exchange(scoped_threads, std::move(threads))) {}

ThreadScope::~ThreadScope() { scoped_threads = std::move(outer_); }

int thread_count() { return scoped_threads.count(); }

int current_part() { return own_part; }

void for_each_part(int parts, const std::function<void(int)>& work) {
  if (parts == 1) return work(0);
  const std::shared_ptr<Threads::Arena> arena = scoped_threads.arena_;
  if (!arena) {
    const ThreadScope alone({});
    for (int part = 0; part < parts; ++part) work(part);
    return;
  }
  std::vector<std::exception_ptr> failures(parts);
  std::fenv_t environment{};  // which says whether subnormal numbers are flushed
  std::fegetenv(&environment);
  const auto run = [&](int part) {
    const ThreadScope alone({});
    std::fenv_t before{};
    std::fegetenv(&before);
    std::fesetenv(&environment);
    own_part = part;
    try {
      work(part);
    } catch (...) {
      failures[part] = std::current_exception();
    }
    own_part = 0;
    std::fesetenv(&before);
  };
  static char start;
  static char end;
  hand_over(&start);
  arena->execute([&] {
    tbb::parallel_for(
        0, parts,
        [&run](int part) {
          take_over(&start);
          run(part);
          hand_over(&end);
        },
        tbb::static_partitioner());
  });
  take_over(&end);
  for (const std::exception_ptr& failure : failures)
    if (failure) std::rethrow_exception(failure);
}

}  // namespace specfrac
