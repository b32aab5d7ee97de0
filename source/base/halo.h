// Who owns which index, and the copies of other ranks' values that a rank keeps.

#pragma once

#include <cstring>
#include <vector>

#include "base/communicator.h"

namespace specfrac {

using GlobalIndex = std::int64_t;

/// Global indices, shared out among the ranks in consecutive ranges.
class Partition {
 public:
  Partition() = default;
  Partition(const Communicator& comm, std::size_t n_owned);

  const Communicator& comm() const { return comm_; }
  int n_owned() const { return static_cast<int>(offsets_[comm_.rank() + 1] - first()); }
  GlobalIndex first() const { return offsets_[comm_.rank()]; }
  GlobalIndex first(int rank) const { return offsets_[rank]; }
  GlobalIndex size() const { return offsets_.back(); }
  bool owns(GlobalIndex index) const { return index >= first() && index < offsets_[comm_.rank() + 1]; }
  int owner(GlobalIndex index) const;

  /// The same indices, with those of every `stride` consecutive ranks given to the first of them.
  Partition gathered(int stride) const;

 private:
  Communicator comm_{MPI_COMM_SELF};
  std::vector<GlobalIndex> offsets_{0, 0};
};

/// The local numbering of a partition: the owned indices, then ghosts of other ranks' indices in ascending order.
class Halo {
 public:
  Halo() = default;
  /// Collective. `needed` may hold repeated and owned indices.
  Halo(Partition partition, std::vector<GlobalIndex> needed);

  const Partition& partition() const { return partition_; }
  const Communicator& comm() const { return partition_.comm(); }
  int n_owned() const { return n_owned_; }
  int n_local() const { return n_owned_ + static_cast<int>(ghosts_.size()); }
  GlobalIndex global(int local) const { return local < n_owned_ ? first_ + local : ghosts_[local - n_owned_]; }
  /// The local index, or -1 for an index that is neither owned nor a ghost.
  int local(GlobalIndex global) const {
    return global >= first_ && global < first_ + n_owned_ ? static_cast<int>(global - first_) : local_ghost(global);
  }

  /// Copies the owners' items to the ghosts. An item is `width` values, and a neighbour gets one message.
  template <typename T>
  void update_ghosts(T* values, int width = 1) const {
    const std::size_t bytes = sizeof(T) * width;
    char* data = reinterpret_cast<char*>(values);
    buffer_.resize(shared_.size() * bytes);
    for (std::size_t k = 0; k < shared_.size(); ++k) std::memcpy(&buffer_[k * bytes], data + shared_[k] * bytes, bytes);
    transfer(buffer_.data(), readers_, data + n_owned_ * bytes, owners_, bytes);
  }

  /// Merges the ghosts into their owners by owned = combine(owned, ghost).
  template <typename T, typename Combine = std::plus<>>
  void collect(T* values, int width = 1, Combine combine = {}) const {
    const std::size_t bytes = sizeof(T) * width;
    buffer_.resize(shared_.size() * bytes);
    transfer(reinterpret_cast<char*>(values) + n_owned_ * bytes, owners_, buffer_.data(), readers_, bytes);
    const T* received = reinterpret_cast<const T*>(buffer_.data());
    for (const std::size_t index : shared_)
      for (T *value = values + index * width, *end = value + width; value != end; ++value)
        *value = combine(*value, *received++);
  }

  /// The owned values followed by the ghosts'.
  template <typename T>
  std::vector<T> with_ghosts(std::vector<T> values) const {
    values.resize(n_local());
    update_ghosts(values.data());
    return values;
  }

  /// Gives every copy of an index the combination of all its copies.
  template <typename T, typename Combine>
  void synchronize(std::vector<T>& values, Combine combine) const {
    collect(values.data(), 1, combine);
    update_ghosts(values.data());
  }

  /// Calls visit(rank, owned index) for each ghost that another rank holds, in the order of its ghosts.
  void for_each_shared(const std::function<void(int, int)>& visit) const;

 private:
  struct Neighbour {
    int rank;
    int count;
  };

  int local_ghost(GlobalIndex global) const;
  void transfer(const char* outgoing, const std::vector<Neighbour>& targets, char* incoming,
                const std::vector<Neighbour>& sources, std::size_t bytes) const;

  Partition partition_;
  GlobalIndex first_ = 0;
  int n_owned_ = 0;
  std::vector<GlobalIndex> ghosts_;
  std::vector<int> shared_;  ///< owned indices, grouped by the reader that holds them as ghosts
  std::vector<Neighbour> owners_;
  std::vector<Neighbour> readers_;
  mutable std::vector<char> buffer_;
};

}  // namespace specfrac
