// How much memory a run may use, and the tuning of its allocation.

#pragma once

#include <string>

#include "base/communicator.h"

namespace specfrac {

/// The limit that leaves one rank the least room. Limits of a whole machine or job are shared equally among its ranks.
struct MemoryLimit {
  double bytes;
  double used;         ///< of those, by this rank
  std::string source;  ///< such as "ulimit -v"
};

/// Collective, with a result for each rank.
MemoryLimit memory_limit(const Communicator& comm);

/// Collective. If some rank cannot take so many more bytes: "need about 3 GB ..., but ...". Otherwise nothing.
std::string memory_shortage(const Communicator& comm, double bytes);

/// Has the C library reuse freed memory. Fresh pages from the kernel cost more than a pass of the solver over them.
/// This affects the whole process, so only programs call it.
void keep_freed_memory();

/// Asks Linux for huge pages on what the heap has grown by. They are cheaper to get, and to find a scattered entry in.
void put_heap_on_huge_pages();

}  // namespace specfrac
