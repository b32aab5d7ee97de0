// Keeps each thread's innermost scope.

#include "base/interruption.h"

#include <utility>

namespace specfrac {
namespace {

thread_local const InterruptionScope* innermost = nullptr;

}  // namespace

InterruptionScope::InterruptionScope(std::function<void()> check)
    : check_(std::move(check)), outer_(std::exchange(innermost, this)) {}

InterruptionScope::~InterruptionScope() { innermost = outer_; }

bool InterruptionScope::is_active() { return innermost != nullptr; }

void InterruptionScope::check() {
  if (is_active()) innermost->check_();
}

}  // namespace specfrac
