// Work that the threads of one rank share. It is cut into parts by their number alone, so that results repeat.

#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

namespace specfrac {

constexpr int most_threads = 256;

/// The limit that the program has put on TBB, as deal.II's MPI_InitFinalize does.
int thread_limit();

/// A number of threads that a computation may use.
class Threads {
 public:
  Threads() = default;
  /// No more than `cores` of them work at a time.
  Threads(int count, int cores);
  int count() const { return count_; }

 private:
  friend void for_each_part(int parts, const std::function<void(int)>& work);
  struct Arena;

  int count_ = 1;
  std::shared_ptr<Arena> arena_;
};

/// While it lives, this thread's computations use those threads. Outside any scope they use one.
class ThreadScope {
 public:
  explicit ThreadScope(Threads threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  Threads outer_;
};

/// Of the innermost scope, and 1 within a part.
int thread_count();
/// The part that this thread works on, or 0. No two threads of a scope have the same at one time.
int current_part();

/// Calls work(0), ..., work(parts − 1) at the same time. They must hold no communication. If some throw, it throws what
/// the first of them did.
void for_each_part(int parts, const std::function<void(int)>& work);

/// The indices below `size` in consecutive ranges: one for each thread, but none shorter than `grain`.
class Ranges {
 public:
  Ranges(std::size_t size, std::size_t grain)
      : size_(size), count_(static_cast<int>(std::clamp<std::size_t>(size / grain, 1, thread_count()))) {}

  int count() const { return count_; }
  long first(int part) const { return static_cast<long>(size_ * part / count_); }
  int part_of(long index) const { return static_cast<int>(((index + 1) * count_ - 1) / size_); }

  /// Calls work(part, first, end) for all at the same time.
  template <typename Work>
  void share(const Work& work) const {
    if (count_ == 1) return work(0, first(0), first(1));
    for_each_part(count_, [&](int part) { work(part, first(part), first(part + 1)); });
  }

  /// What work(first, end) returns for each.
  template <typename Work>
  auto map(const Work& work) const {
    std::vector<decltype(work(0L, 0L))> results(count_);
    share([&](int part, long first, long end) { results[part] = work(first, end); });
    return results;
  }

 private:
  std::size_t size_;
  int count_;
};

/// A grain for loops that do a few operations for each index, and one for those that go through a row of a matrix.
constexpr std::size_t grain_of_values = 30000;
constexpr std::size_t grain_of_rows = 4000;

/// Calls work(i) for each index below `size`, on all threads.
template <typename Work>
void for_each_index(std::size_t size, std::size_t grain, const Work& work) {
  Ranges(size, grain).share([&](int /*part*/, long first, long end) {
    for (long i = first; i < end; ++i) work(i);
  });
}

/// Lets all threads fetch these pages from the system, which takes longer than filling them.
void fetch_pages(void* first, std::size_t bytes);

/// Makes room for so many items, which the caller is about to fill.
template <typename T>
void make_room(std::vector<T>& items, std::size_t size) {
  items.reserve(size);
  fetch_pages(items.data() + items.size(), (size - items.size()) * sizeof(T));
}

template <typename T>
std::vector<T> zeros(std::size_t size) {
  std::vector<T> items;
  make_room(items, size);
  items.resize(size);
  return items;
}

}  // namespace specfrac
