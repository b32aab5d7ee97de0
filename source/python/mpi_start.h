// MPI for an interpreter whose user need not know of it.

#pragma once

namespace specfrac::python {

/// Starts MPI unless it is running, as it is after `from mpi4py import MPI`. Throws ComputationError if it has ended.
void require_mpi();
/// Ends MPI if this process has started it here.
void end_mpi();

}  // namespace specfrac::python
