// Lets the holders of a node meet at a rank that follows from its name, so that none needs the whole mesh.

#include "mesh/shared_nodes.h"

#include <tuple>

#include "base/hash.h"

namespace specfrac {

void find_homes(const Communicator& comm, const std::vector<NamedNode>& nodes, std::vector<Home>& homes) {
  std::vector<std::vector<NamedNode>> outgoing(comm.size());
  for (const NamedNode& node : nodes) outgoing[mix(node.name[0], node.name[1]) % comm.size()].push_back(node);
  const std::vector<std::vector<NamedNode>> incoming = comm.exchange(outgoing);
  std::vector<std::tuple<std::array<GlobalIndex, 2>, int, int>> holders;  // name, rank, index
  for (int rank = 0; rank < comm.size(); ++rank)
    for (const NamedNode& node : incoming[rank]) holders.emplace_back(node.name, rank, node.node);
  std::sort(holders.begin(), holders.end());

  struct Answer {
    int node;
    Home home;
  };
  std::vector<std::vector<Answer>> answers(comm.size());
  for (std::size_t first = 0, end = 0; first < holders.size(); first = end) {
    const auto [name, rank, index] = holders[first];
    while (end < holders.size() && std::get<0>(holders[end]) == name) ++end;
    for (std::size_t k = first; k < end && end - first > 1; ++k)
      answers[std::get<1>(holders[k])].push_back({std::get<2>(holders[k]), {rank, index}});
  }
  for (const auto& part : comm.exchange(answers))
    for (const Answer& answer : part) homes[answer.node] = answer.home;
}

std::pair<Halo, std::vector<int>> number_nodes(const Communicator& comm, const std::vector<Home>& homes,
                                               const std::vector<int>& uses) {
  std::vector<int> numbers(homes.size(), -1);
  std::vector<std::vector<int>> ghosts(comm.size());
  std::vector<std::vector<int>> questions(comm.size());
  for (int node = 0; node < static_cast<int>(homes.size()); ++node) {
    const auto [rank, index] = homes[node];
    if (!homes[node].is_shared() || rank == comm.rank()) continue;
    numbers[node] = 0;  // for now
    ghosts[rank].push_back(node);
    questions[rank].push_back(index);
  }
  int n_owned = 0;
  for (const int node : uses)
    if (numbers[node] < 0) numbers[node] = n_owned++;
  const Partition partition(comm, n_owned);

  std::vector<std::vector<int>> answers = comm.exchange(questions);
  for (std::vector<int>& part : answers)
    for (int& index : part) index = numbers[index];
  answers = comm.exchange(answers);
  std::vector<GlobalIndex> needed;
  for (int rank = 0; rank < comm.size(); ++rank)
    for (const int number : answers[rank]) needed.push_back(partition.first(rank) + number);
  Halo halo(partition, needed);
  auto global = needed.begin();
  for (const std::vector<int>& part : ghosts)
    for (const int node : part) numbers[node] = halo.local(*global++);
  return {std::move(halo), std::move(numbers)};
}

}  // namespace specfrac
