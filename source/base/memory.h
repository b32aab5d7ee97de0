// The tuning of memory allocation.

#pragma once

namespace specfrac {

/// Has the C library reuse freed memory. Fresh pages from the kernel cost more than a pass of the solver over them.
/// This affects the whole process, so only programs call it.
void keep_freed_memory();

}  // namespace specfrac
