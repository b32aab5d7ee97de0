// How the library works inside an interpreter: without the GIL, in turns where it must, and open to Ctrl-C.

#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "base/communicator.h"

namespace specfrac::python {

/// The number that mpi4py's Comm.py2f gives. Without one, each process works alone.
using Ranks = std::optional<int>;

/// It is recursive, since g may itself call specfrac. No thread waits for it with the GIL.
using Turn = std::recursive_timed_mutex;

/// Runs work that touches no Python object. An exception that Python raises meanwhile, in a signal handler or in
/// call_python(), is thrown here. On a single rank it also stops the work, with an Interruption. The caller holds the
/// GIL. All work takes turns, unless it touches nothing but an object with a turn of its own.
void compute(Ranks ranks, const std::function<void(const Communicator&)>& work, Turn* own_turn = nullptr);

/// From within such work, runs `call` with the GIL. Returns whether it ran and raised nothing. It never throws, since
/// other ranks may be waiting for this one.
bool call_python(const std::function<void()>& call);

/// Destroys an object that holds MPI's resources, as soon as no other thread computes. The caller holds the GIL.
void dispose(std::shared_ptr<void> object);

/// The interpreter must call these around a fork, so that the child can compute although another thread was at work.
void before_fork();
void after_fork_in_parent();
void after_fork_in_child();

/// Stops the computations of all other threads for good. The interpreter must call it before it ends.
void stop_other_threads();

}  // namespace specfrac::python
