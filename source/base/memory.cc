// Reads the limits of the machine, of the process and of its control groups, and tunes glibc's allocator.

#include "base/memory.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>
#ifdef __GLIBC__
#include <malloc.h>
#endif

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

/// A batch system may set the limit on the job, several levels above the process.
double least_on_the_way(std::filesystem::path directory, const std::filesystem::path& group, const char* file) {
  const auto limit_here = [&] {
    std::string word;
    std::ifstream(directory / file) >> word;
    return parse_decimal(word).value_or(HUGE_VAL);  // "max" stands for none
  };
  double least = limit_here();
  for (const std::filesystem::path& name : group.relative_path()) {
    directory /= name;
    least = std::min(least, limit_here());
  }
  return least;
}

}  // namespace

double control_group_limit(const std::filesystem::path& root) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:group, with no controllers in version 2
    std::istringstream fields(line);
    std::string controllers;
    std::string group;
    std::getline(std::getline(std::getline(fields, controllers, ':'), controllers, ':'), group);
    if (controllers.empty())
      least = std::min(least, least_on_the_way(root / "sys/fs/cgroup", group, "memory.max"));
    else if (("," + controllers + ",").find(",memory,") != std::string::npos)
      least = std::min(least, least_on_the_way(root / "sys/fs/cgroup" / controllers, group, "memory.limit_in_bytes"));
  }
  return least;
}

MemoryLimit memory_limit(const Communicator& comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int ranks_here = Communicator(machine).size();
  MPI_Comm_free(&machine);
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
