// Reads the limits of the machine and of the process, and tunes glibc's allocator.

#include "base/memory.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/control_group.h"
#include "base/text.h"

namespace specfrac {
namespace {

/// The bytes of this process by each count that a limit can refer to, without those that are free for reuse.
struct Usage {
  double mapped = 0;
  double resident = 0;
  double data = 0;
};

Usage own_usage(double page) {
  Usage usage;
  double shared = 0;
  double unused = 0;
  std::ifstream("/proc/self/statm") >> usage.mapped >> usage.resident >> shared >> unused >> unused >> usage.data;
  double reusable = 0;
#ifdef __GLIBC__
  reusable = static_cast<double>(mallinfo2().fordblks);
#endif
  const auto bytes = [&](double pages) { return std::max(0.0, page * pages - reusable); };
  return {bytes(usage.mapped), bytes(usage.resident - shared), bytes(usage.data)};
}

double process_limit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? HUGE_VAL
                                                                             : static_cast<double>(limit.rlim_cur);
}

}  // namespace

MemoryLimit memory_limit(const Communicator& comm) {
  const int ranks_here = comm.size() > 1 ? SubCommunicator(comm).size() : 1;
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const Usage usage = own_usage(page);
  const std::vector<MemoryLimit> limits{
      {page * static_cast<double>(sysconf(_SC_PHYS_PAGES)) / ranks_here, usage.resident, "the machine"},
      {control_group_limit() / ranks_here, usage.resident, "the job's control group"},
      {process_limit(RLIMIT_AS), usage.mapped, "ulimit -v"},
      {process_limit(RLIMIT_DATA), usage.data, "ulimit -d"}};
  return *std::min_element(limits.begin(), limits.end(),
                           [](const auto& a, const auto& b) { return a.bytes - a.used < b.bytes - b.used; });
}

std::string memory_shortage(const Communicator& comm, double bytes) {
  const MemoryLimit limit = memory_limit(comm);
  const auto first = static_cast<int>(comm.min(limit.used + bytes > limit.bytes ? comm.rank() : comm.size()));
  if (first == comm.size()) return "";
  const auto gigabytes = [](double count) {
    return (count < 1e14 ? fixed(count / 1e9, 2) : scientific(count / 1e9, 1)) + " GB";
  };
  std::string words =
      cat("need about ", gigabytes(limit.used + bytes), " of memory", comm.size() > 1 ? " on each rank" : "", ", but ",
          limit.source, " allows ", gigabytes(limit.bytes));
  comm.broadcast(words, first);
  return words;
}

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_ARENA_MAX, 1);   // so that each thread can reuse what another has freed
  put_heap_on_huge_pages();  // which marks where the heap ends now, before a large file is read into it
#endif
}

void put_heap_on_huge_pages() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  static std::atomic<char*> advised_end{nullptr};
  char* const end = static_cast<char*>(sbrk(0));
  char* start = advised_end.exchange(end);
  if (start == nullptr || start >= end) return;
  start -= reinterpret_cast<std::uintptr_t>(start) % sysconf(_SC_PAGESIZE);
  madvise(start, end - start, MADV_HUGEPAGE);  // only advice, so a refusal does no harm
#endif
}

}  // namespace specfrac
