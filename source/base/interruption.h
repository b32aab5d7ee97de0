// How a caller stops a computation that it has started.

#pragma once

#include <functional>

namespace specfrac {

/// Stops a computation. It is no std::exception, so that nothing on the way takes it for a failure.
struct Interruption {};

/// While it lives, this thread's computations call `check` in each iteration and in long loops over cells. `check` may
/// throw an Interruption, once. That is for work on a single rank, since several would have to agree on it.
class InterruptionScope {
 public:
  explicit InterruptionScope(std::function<void()> check);
  ~InterruptionScope();
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;

  static bool is_active();
  /// Calls the check of the innermost scope, if there is one.
  static void check();

 private:
  std::function<void()> check_;
  const InterruptionScope* outer_;
};

}  // namespace specfrac
