#include "algebra/halo.h"

namespace strata
{
Halo::Halo(const Partition &partition, std::vector<GlobalIndex> ghosts)
    : communicator(partition.communicator()), ghost_unknowns(std::move(ghosts))
{
  const auto count_in = [](std::vector<Message> &messages, const int rank)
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
  for (const Message &message : to_readers)
    ranks.insert(ranks.end(), message.count, message.rank);
  return ranks;
}

void Halo::trade(const void *outgoing, const std::vector<Message> &sends, void *incoming,
                 const std::vector<Message> &receives, const std::size_t item_bytes) const
{
  if (sends.empty() && receives.empty())
    return;
  constexpr int tag = 7411;
  std::vector<MPI_Request> requests(receives.size() + sends.size());
  MPI_Request *request = requests.data();
  for (const Message &message : receives)
    MPI_Irecv(static_cast<char *>(incoming) + item_bytes * message.first,
              static_cast<int>(item_bytes * message.count), MPI_BYTE, message.rank, tag, communicator.handle(),
              request++);
  for (const Message &message : sends)
    MPI_Isend(static_cast<const char *>(outgoing) + item_bytes * message.first,
              static_cast<int>(item_bytes * message.count), MPI_BYTE, message.rank, tag, communicator.handle(),
              request++);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}
} // namespace strata
