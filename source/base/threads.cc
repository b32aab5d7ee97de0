// Runs the parts on TBB. Where other processes take the cores, the calling thread does all parts itself, and after a
// fork too. OpenMP's barriers would spin in the one case and hang in the other.

#include "base/threads.h"

#include <sys/mman.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <cfenv>
#include <thread>
#include <utility>

namespace specfrac {
namespace {

thread_local Threads scoped_threads;
thread_local int own_part = 0;

}  // namespace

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
      // A thread that waits for one of deal.II's tasks, perhaps under a lock, must not take up another part.
      tbb::this_task_arena::isolate([&] { work(part); });
    } catch (...) {
      failures[part] = std::current_exception();
    }
    own_part = 0;
    std::fesetenv(&before);
  };
#ifdef __SANITIZE_THREAD__  // which cannot see how TBB's library hands tasks from thread to thread
  std::vector<std::thread> threads;
  for (int part = 0; part < parts; ++part) threads.emplace_back(run, part);
  for (std::thread& thread : threads) thread.join();
#else
  arena->execute([&] { tbb::parallel_for(0, parts, run, tbb::static_partitioner()); });
#endif
  for (const std::exception_ptr& failure : failures)
    if (failure) std::rethrow_exception(failure);
}

void fetch_pages([[maybe_unused]] void* first, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  const Ranges ranges(bytes, std::size_t{1} << 21U);
  if (ranges.count() == 1) return;
  ranges.share([&](int /*part*/, long from, long end) {
    char* const start = static_cast<char*>(first) + from;
    const auto lead = static_cast<long>(reinterpret_cast<std::uintptr_t>(start) % sysconf(_SC_PAGESIZE));
    madvise(start - lead, end - from + lead, MADV_POPULATE_WRITE);  // only advice, so a refusal does no harm
  });
#endif
}

}  // namespace specfrac
