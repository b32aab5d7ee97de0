// Keeps the lock that makes threads take turns, and carries Python's exceptions past the library.

#include "python/computation.h"

#include <pybind11/pybind11.h>

#include <atomic>
#include <shared_mutex>
#include <thread>
#include <utility>

#include "base/interruption.h"
#include "base/stopwatch.h"
#include "python/mpi_start.h"

namespace specfrac::python {
namespace {

/// Each look for a signal may have to wait 5 ms for the GIL.
constexpr double seconds_between_looks = 0.1;

/// ML, deal.II and MPI's communicators have state that all threads share.
Turn turn;
/// Shared by the threads whose turn it is, except in their pauses. A fork waits for those, since its child has no such
/// threads to give up the locks of MPI and the other libraries.
std::shared_mutex at_work;
/// Those that have their turn, in a pause too.
std::atomic<int> computations{0};
std::atomic<int> waiting_forks{0};
/// The thread that ends the interpreter, once it does.
std::atomic<std::thread::id> last_thread{};
/// Guarded by the GIL.
std::vector<std::shared_ptr<void>> garbage;

struct Computation {
  std::exception_ptr raised;  ///< by Python
  Stopwatch since_last_look;
  bool is_stopping = false;
  std::shared_lock<std::shared_mutex> work{at_work, std::defer_lock};
};
thread_local Computation* current = nullptr;

/// Lets other threads fork while it lives, and until those that wait have.
class Pause {
 public:
  Pause() : work_(current->work), was_at_work_(work_.owns_lock()) {
    if (was_at_work_) work_.unlock();
  }
  ~Pause() {
    if (!was_at_work_) return;
    while (waiting_forks > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    work_.lock();
  }
  Pause(const Pause&) = delete;
  Pause& operator=(const Pause&) = delete;

 private:
  std::shared_lock<std::shared_mutex>& work_;
  bool was_at_work_;
};

bool is_left_behind() {
  const std::thread::id last = last_thread;
  return last != std::thread::id() && last != std::this_thread::get_id();
}

void look_for_signals() {
  if (current->since_last_look.seconds() > seconds_between_looks) {
    call_python([] {
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
    });
    current->since_last_look.lap();
  }
  // Only once, since a run then writes its checkpoint and its log.
  if ((current->raised || is_left_behind()) && !std::exchange(current->is_stopping, true)) throw Interruption();
}

void collect_garbage() {
  const std::unique_lock lock(turn, std::try_to_lock);
  if (lock) garbage.clear();
}

/// Python ends a thread that asks for the GIL too late in a way that C++ does not survive.
[[noreturn]] void sleep_until_exit() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

}  // namespace

void compute(Ranks ranks, const std::function<void(const Communicator&)>& work, Turn* own_turn) {
  require_mpi();
  Computation own;
  Computation* const outer = std::exchange(current, &own);
  std::unique_lock lock(own_turn != nullptr ? *own_turn : turn, std::defer_lock);
  std::exception_ptr failure;
  {
    const pybind11::gil_scoped_release release;
    try {
      while (!lock.try_lock_for(std::chrono::milliseconds(20))) look_for_signals();
      ++computations;
      while (waiting_forks > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      own.work.lock();
      const Communicator comm(ranks ? MPI_Comm_f2c(*ranks) : MPI_COMM_SELF);
      std::optional<InterruptionScope> scope;
      if (comm.size() == 1) scope.emplace(look_for_signals);
      work(comm);
    } catch (...) {
      failure = std::current_exception();
    }
    if (own.work) own.work.unlock();
    if (lock) --computations;
    if (is_left_behind() && outer == nullptr) {
      if (lock) lock.unlock();
      sleep_until_exit();
    }
  }
  current = outer;
  collect_garbage();
  if (own.raised) std::rethrow_exception(own.raised);
  // Ctrl-C also ends the helper that reads a mesh, and is then the true cause of the failure.
  if (failure && PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
  if (failure) std::rethrow_exception(failure);
}

bool call_python(const std::function<void()>& call) {
  if (current->raised || is_left_behind()) return false;
  const Pause pause;
  const pybind11::gil_scoped_acquire gil;
  try {
    call();
  } catch (...) {
    current->raised = std::current_exception();
  }
  return !current->raised;
}

void dispose(std::shared_ptr<void> object) {
  garbage.push_back(std::move(object));
  collect_garbage();
}

void before_fork() {
  ++waiting_forks;
  const pybind11::gil_scoped_release release;
  at_work.lock();
}

void after_fork_in_parent() {
  at_work.unlock();
  --waiting_forks;
}

void after_fork_in_child() {
  waiting_forks = 0;
  computations = 0;
  new (&at_work) std::shared_mutex;
  new (&turn) Turn;  // its holder does not exist here
}

void stop_other_threads() {
  last_thread = std::this_thread::get_id();
  const pybind11::gil_scoped_release release;
  while (computations > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace specfrac::python
