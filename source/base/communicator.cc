// The MPI calls behind Communicator, and the agreement of all ranks on an error.

#include "base/communicator.h"

#include "base/interruption.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

MPI_Comm split_off(const Communicator& parent, int colour) {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(parent.handle(), colour, parent.rank(), &part);
  return part;
}

MPI_Comm split_by_machine(const Communicator& parent) {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(parent.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &part);
  return part;
}

}  // namespace

bool is_mpi_finalized() {
  int is_finalized = 0;
  MPI_Finalized(&is_finalized);
  return is_finalized != 0;
}

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

void Communicator::reduce(double* values, int count, MPI_Op operation) const {
  InterruptionScope::check();  // every iteration and every phase comes by here
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, handle_);
}

double Communicator::sum(double value) const {
  reduce(&value, 1, MPI_SUM);
  return value;
}

double Communicator::max(double value) const {
  reduce(&value, 1, MPI_MAX);
  return value;
}

std::int64_t Communicator::total(std::size_t count) const {
  return static_cast<std::int64_t>(sum(static_cast<double>(count)));
}

void Communicator::broadcast(std::string& text, int root) const {
  std::uint64_t length = text.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, root, handle_);
  text.resize(length);
  MPI_Bcast(text.data(), static_cast<int>(length), MPI_CHAR, root, handle_);
}

void Communicator::agree(const std::function<void()>& work) const {
  std::string report;  // the kind of error as one letter, then its message
  try {
    work();
  } catch (const InputError& error) {
    report = std::string("I") + error.what();
  } catch (const std::bad_alloc&) {
    report = "Cout of memory";
  } catch (const std::exception& error) {
    report = std::string("C") + error.what();
  }
  const int first = static_cast<int>(min(report.empty() ? size_ : rank_));
  if (first == size_) return;
  broadcast(report, first);
  if (report[0] == 'I') throw InputError(report.substr(1));
  throw ComputationError(report.substr(1));
}

void Communicator::on_root(const std::function<void()>& work) const {
  agree([&] {
    if (is_root()) work();
  });
}

std::vector<int> Communicator::starts_of(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

SubCommunicator::SubCommunicator(const Communicator& parent, int colour) : Communicator(split_off(parent, colour)) {}

SubCommunicator::SubCommunicator(const Communicator& parent) : Communicator(split_by_machine(parent)) {}

SubCommunicator::~SubCommunicator() {
  MPI_Comm owned = handle();
  if (!is_mpi_finalized()) MPI_Comm_free(&owned);
}

}  // namespace specfrac
