// Collective operations and collective errors, on top of MPI.

#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace specfrac {

/// Destructors must ask, since a user's object may outlive MPI_Finalize.
bool is_mpi_finalized();

/// An MPI datatype of so many bytes, which keeps counts of large items within an int.
class ByteBlock {
 public:
  explicit ByteBlock(std::size_t bytes) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type_);
    MPI_Type_commit(&type_);
  }
  ~ByteBlock() { MPI_Type_free(&type_); }
  ByteBlock(const ByteBlock&) = delete;
  ByteBlock& operator=(const ByteBlock&) = delete;
  MPI_Datatype type() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

/// A view of an MPI communicator, with the collective operations that specfrac needs. Items are plain data.
class Communicator {
 public:
  explicit Communicator(MPI_Comm handle = MPI_COMM_WORLD);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  void reduce(double* values, int count, MPI_Op operation) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  std::int64_t total(std::size_t count) const;
  bool any(bool condition) const { return total(condition ? 1 : 0) > 0; }
  void broadcast(std::string& text, int root = 0) const;

  /// Runs work that holds no communication. If it throws on any rank, every rank throws the first of those errors.
  void agree(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const;

  /// The items of all ranks, in rank order.
  template <typename T>
  std::vector<T> gather_all(const std::vector<T>& mine) const {
    std::vector<int> counts(size_);
    const int count = static_cast<int>(mine.size());
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, handle_);
    const std::vector<int> starts = starts_of(counts);
    std::vector<T> all(starts.back());
    const ByteBlock item(sizeof(T));
    MPI_Allgatherv(mine.data(), count, item.type(), all.data(), counts.data(), starts.data(), item.type(), handle_);
    return all;
  }

  /// Sends outgoing[r] to rank r. Element r of the result came from rank r.
  template <typename T>
  std::vector<std::vector<T>> exchange(const std::vector<std::vector<T>>& outgoing) const {
    std::vector<int> sent(size_);
    std::vector<int> received(size_);
    for (int r = 0; r < size_; ++r) sent[r] = static_cast<int>(outgoing[r].size());
    MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, handle_);
    std::vector<std::vector<T>> incoming(size_);
    std::vector<MPI_Request> requests;
    const ByteBlock item(sizeof(T));
    for (int r = 0; r < size_; ++r) {
      incoming[r].resize(received[r]);
      if (received[r] > 0)
        MPI_Irecv(incoming[r].data(), received[r], item.type(), r, tag, handle_, &requests.emplace_back());
      if (sent[r] > 0) MPI_Isend(outgoing[r].data(), sent[r], item.type(), r, tag, handle_, &requests.emplace_back());
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    return incoming;
  }

  static constexpr int tag = 7211;

 private:
  static std::vector<int> starts_of(const std::vector<int>& counts);

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Owns a communicator of those ranks of `parent` that give the same colour.
class SubCommunicator : public Communicator {
 public:
  SubCommunicator(const Communicator& parent, int colour);
  /// Of those on the same machine.
  explicit SubCommunicator(const Communicator& parent);
  ~SubCommunicator();
  SubCommunicator(const SubCommunicator&) = delete;
  SubCommunicator& operator=(const SubCommunicator&) = delete;
};

}  // namespace specfrac
