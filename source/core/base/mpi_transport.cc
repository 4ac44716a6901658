// All that the core knows of MPI.

#include "base/transport.h"

#include <boost/core/noncopyable.hpp>

namespace strata
{
namespace
{
/// Counting in items, not bytes, keeps large messages within MPI's int.
struct ItemType : boost::noncopyable
{
  explicit ItemType(const std::size_t bytes)
  {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &handle);
    MPI_Type_commit(&handle);
  }

  ~ItemType() { MPI_Type_free(&handle); }

  MPI_Datatype handle{};
};

struct MpiTransport final : Transport
{
  explicit MpiTransport(MPI_Comm comm) : comm(comm)
  {
    if (!is_mpi_running())
      return;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &n_ranks);
  }

  void reduce(double *values, const std::size_t count, const Reduction reduction) const override
  {
    (reduction == Reduction::sum_before ? MPI_Exscan
                                        : MPI_Allreduce)(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE,
                                                         reduction == Reduction::max ? MPI_MAX : MPI_SUM, comm);
  }

  std::vector<int> gather_counts(const int own) const override
  {
    std::vector<int> counts(n_ranks);
    MPI_Allgather(&own, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    return counts;
  }

  std::vector<int> trade_counts(const std::vector<int> &sent) const override
  {
    std::vector<int> counts(n_ranks);
    MPI_Alltoall(sent.data(), 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    return counts;
  }

  void all_gather(const void *own, const Stretches &parts, void *all, const std::size_t item_bytes) const override
  {
    const ItemType type(item_bytes);
    MPI_Allgatherv(own, parts.counts[rank], type.handle, all, parts.counts.data(), parts.offsets.data(),
                   type.handle, comm);
  }

  void trade(const void *sent, const Stretches &to, void *received, const Stretches &from,
             const std::size_t item_bytes) const override
  {
    const ItemType type(item_bytes);
    MPI_Alltoallv(sent, to.counts.data(), to.offsets.data(), type.handle, received, from.counts.data(),
                  from.offsets.data(), type.handle, comm);
  }

  void pass_messages(const void *outgoing, const Messages &sends, void *incoming, const Messages &receives,
                     const std::size_t item_bytes, const std::function<void()> &work) const override
  {
    constexpr int tag = 7411;
    std::vector<MPI_Request> requests(receives.size() + sends.size());
    MPI_Request *request = requests.data();
    for (const auto &[other, first, count] : receives)
      MPI_Irecv(static_cast<char *>(incoming) + item_bytes * first, static_cast<int>(item_bytes * count), MPI_BYTE,
                other, tag, comm, request++);
    for (const auto &[other, first, count] : sends)
      MPI_Isend(static_cast<const char *>(outgoing) + item_bytes * first, static_cast<int>(item_bytes * count),
                MPI_BYTE, other, tag, comm, request++);
    if (work)
      work();
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }

  void abort(const int status) const override { MPI_Abort(comm, status); }

  int n_ranks_on_this_machine() const override
  {
    MPI_Comm machine{};
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    const int count = MpiTransport(machine).n_ranks;
    MPI_Comm_free(&machine);
    return count;
  }

  MPI_Comm comm;
  int rank = 0, n_ranks = 1;
};
} // namespace

bool is_mpi_running()
{
  int has_started = 0;
  int has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  return has_started != 0 && has_ended == 0;
}

Communicator::Communicator(MPI_Comm comm)
{
  const auto own = std::make_shared<MpiTransport>(comm);
  *this = {own, own->rank, own->n_ranks};
}

MPI_Comm Communicator::handle() const
{
  return transport ? dynamic_cast<const MpiTransport &>(*transport).comm : MPI_COMM_SELF;
}
} // namespace strata
