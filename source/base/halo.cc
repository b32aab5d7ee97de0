// Finds out which rank holds which ghost, and sends the messages between them.

#include "base/halo.h"

namespace specfrac {

Partition::Partition(const Communicator& comm, std::size_t n_owned)
    : comm_(comm), offsets_(comm.gather_all(std::vector<GlobalIndex>{static_cast<GlobalIndex>(n_owned)})) {
  offsets_.insert(offsets_.begin(), 0);
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
}

int Partition::owner(GlobalIndex index) const {
  return static_cast<int>(std::upper_bound(offsets_.begin(), offsets_.end(), index) - offsets_.begin()) - 1;
}

Partition Partition::gathered(int stride) const {
  Partition result = *this;
  for (int r = 0; r < comm_.size(); ++r)
    result.offsets_[r] = offsets_[std::min((r + stride - 1) / stride * stride, comm_.size())];
  return result;
}

Halo::Halo(Partition partition, std::vector<GlobalIndex> needed)
    : partition_(std::move(partition)), first_(partition_.first()), n_owned_(partition_.n_owned()) {
  needed.erase(std::remove_if(needed.begin(), needed.end(), [&](GlobalIndex i) { return partition_.owns(i); }),
               needed.end());
  std::sort(needed.begin(), needed.end());
  ghosts_.assign(needed.begin(), std::unique(needed.begin(), needed.end()));

  std::vector<std::vector<GlobalIndex>> wanted(comm().size());
  for (const GlobalIndex ghost : ghosts_) wanted[partition_.owner(ghost)].push_back(ghost);
  const auto asked = comm().exchange(wanted);
  for (int r = 0; r < comm().size(); ++r) {
    if (!wanted[r].empty()) owners_.push_back({r, static_cast<int>(wanted[r].size())});
    if (!asked[r].empty()) readers_.push_back({r, static_cast<int>(asked[r].size())});
    for (const GlobalIndex index : asked[r]) shared_.push_back(local(index));
  }
}

int Halo::local_ghost(GlobalIndex global) const {
  const auto found = std::lower_bound(ghosts_.begin(), ghosts_.end(), global);
  return found != ghosts_.end() && *found == global ? n_owned_ + static_cast<int>(found - ghosts_.begin()) : -1;
}

void Halo::for_each_shared(const std::function<void(int, int)>& visit) const {
  auto index = shared_.begin();
  for (const Neighbour& reader : readers_)
    for (int k = 0; k < reader.count; ++k) visit(reader.rank, *index++);
}

void Halo::transfer(const char* outgoing, const std::vector<Neighbour>& targets, char* incoming,
                    const std::vector<Neighbour>& sources, std::size_t bytes) const {
  if (targets.empty() && sources.empty()) return;
  const ByteBlock item(bytes);
  std::vector<MPI_Request> requests(targets.size() + sources.size());
  MPI_Request* request = requests.data();
  for (const Neighbour& source : sources) {
    MPI_Irecv(incoming, source.count, item.type(), source.rank, Communicator::tag, comm().handle(), request++);
    incoming += source.count * bytes;
  }
  for (const Neighbour& target : targets) {
    MPI_Isend(outgoing, target.count, item.type(), target.rank, Communicator::tag, comm().handle(), request++);
    outgoing += target.count * bytes;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace specfrac
