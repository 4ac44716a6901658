#include "algebra/halo.h"

namespace strata
{
Halo::Halo(const Partition &partition, std::vector<GlobalIndex> ghosts)
    : communicator(partition.communicator()), ghost_unknowns(std::move(ghosts))
{
  const auto count_in = [](Communicator::Messages &messages, const int rank)
  {
    if (messages.empty() || messages.back().rank != rank)
      messages.push_back({rank, messages.empty() ? 0 : messages.back().first + messages.back().count, 0});
    ++messages.back().count;
  };

  struct Request
  {
    int reader;
    GlobalIndex unknown;
  };

  std::vector<std::vector<Request>> requests(communicator.size());
  for (const GlobalIndex ghost : ghost_unknowns)
  {
    count_in(from_owners, partition.owner(ghost));
    requests[from_owners.back().rank].push_back({communicator.rank(), ghost});
  }
  for (const Request &request : communicator.exchange(requests))
  {
    count_in(to_readers, request.reader);
    shared_positions.push_back(static_cast<int>(request.unknown - partition.first()));
  }
}

std::vector<int> Halo::readers() const
{
  std::vector<int> ranks;
  for (const Communicator::Message &message : to_readers)
    ranks.insert(ranks.end(), message.count, message.rank);
  return ranks;
}
} // namespace strata
