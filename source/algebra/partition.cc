#include <strata/algebra/partition.h>

#include "algebra/fetch.h"

#include <Epetra_MpiComm.h>
#include <Epetra_SerialComm.h>

#include <algorithm>

namespace strata
{
namespace
{
/// What one range has in common with the range of each rank, as MPI takes it.
struct Overlaps
{
  Overlaps(const GlobalIndex first, const GlobalIndex end, const GlobalIndex *firsts, const GlobalIndex *ends,
           const int n_ranks)
  {
    for (int rank = 0; rank < n_ranks; ++rank)
    {
      counts.push_back(std::max(std::min(end, ends[rank]) - std::max(first, firsts[rank]), 0));
      offsets.push_back(counts.back() > 0 ? std::max(firsts[rank] - first, 0) : 0);
    }
  }

  std::vector<int> counts, offsets;
};

/// Of this rank's range with the unknowns of each rank, and of this rank's unknowns with the range of each.
std::pair<Overlaps, Overlaps> find_overlaps(const GlobalIndex first, const GlobalIndex end,
                                            const std::vector<GlobalIndex> &starts, const Communicator &comm)
{
  const std::vector<GlobalIndex> firsts = comm.all_gather(std::vector<GlobalIndex>{first});
  const std::vector<GlobalIndex> ends = comm.all_gather(std::vector<GlobalIndex>{end});
  return {Overlaps(first, end, starts.data(), starts.data() + 1, comm.size()),
          Overlaps(starts[comm.rank()], starts[comm.rank() + 1], firsts.data(), ends.data(), comm.size())};
}

template <typename Values>
Values fetch_from(const Partition &partition, const Values &values, const std::vector<GlobalIndex> &unknowns,
                  const typename Values::value_type filler)
{
  return fetch_by_label(
      values, unknowns, filler, partition.communicator(),
      [&](const GlobalIndex unknown) { return partition.owns(unknown) ? unknown - partition.first() : -1; },
      [&] { return partition.epetra_map(); });
}
} // namespace

Partition::Partition(const Communicator &communicator, const std::size_t n_owned)
    : comm(communicator),
      counts(comm.all_gather(std::vector<GlobalIndex>{static_cast<GlobalIndex>(n_owned)})),
      starts(counts.size() + 1, 0)
{
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  const auto map_on = [&](const Epetra_Comm &ranks)
  { return std::make_shared<Epetra_Map>(starts.back(), static_cast<int>(n_owned), 0, ranks); };
  map = is_mpi_running() ? map_on(Epetra_MpiComm(comm.handle())) : map_on(Epetra_SerialComm());
}

int Partition::owner(const GlobalIndex unknown) const
{
  return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), unknown) - starts.begin()) - 1;
}

Vector Partition::fetch(const Vector &x, const std::vector<GlobalIndex> &unknowns, const double filler) const
{
  return fetch_from(*this, x, unknowns, filler);
}

std::vector<GlobalIndex> Partition::fetch_indices(const std::vector<GlobalIndex> &indices,
                                                  const std::vector<GlobalIndex> &unknowns) const
{
  return fetch_from(*this, indices, unknowns, -1);
}

Vector Partition::fetch_range(const Vector &x, const GlobalIndex first, const GlobalIndex end) const
{
  const auto [wanted, owned] = find_overlaps(first, end, starts, comm);
  Vector values(end - first);
  MPI_Alltoallv(x.data(), owned.counts.data(), owned.offsets.data(), MPI_DOUBLE, values.data(),
                wanted.counts.data(), wanted.offsets.data(), MPI_DOUBLE, comm.handle());
  return values;
}

Vector Partition::sum_ranges(const Vector &values, const GlobalIndex first) const
{
  const auto [given, owned] = find_overlaps(first, first + static_cast<GlobalIndex>(values.size()), starts, comm);
  std::vector<int> places(comm.size() + 1, 0);
  std::partial_sum(owned.counts.begin(), owned.counts.end(), places.begin() + 1);
  Vector received(places.back());
  MPI_Alltoallv(values.data(), given.counts.data(), given.offsets.data(), MPI_DOUBLE, received.data(),
                owned.counts.data(), places.data(), MPI_DOUBLE, comm.handle());
  Vector sums = zeros();
  for (int rank = 0; rank < comm.size(); ++rank)
    for (int i = 0; i < owned.counts[rank]; ++i)
      sums[owned.offsets[rank] + i] += received[places[rank] + i];
  return sums;
}

void Partition::replicate(const Vector &x, double *all) const
{
  if (comm.size() == 1)
    std::copy(x.begin(), x.end(), all);
  else
    MPI_Allgatherv(x.data(), counts[comm.rank()], MPI_DOUBLE, all, counts.data(), starts.data(), MPI_DOUBLE,
                   comm.handle());
}

std::pair<GlobalIndex, GlobalIndex> even_range(const Communicator &communicator, const GlobalIndex n)
{
  const auto start_of = [&](const std::int64_t rank)
  { return static_cast<GlobalIndex>(rank * n / communicator.size()); };
  return {start_of(communicator.rank()), start_of(communicator.rank() + 1)};
}

std::shared_ptr<const Partition> even_partition(const Communicator &communicator, const GlobalIndex n)
{
  const auto [first, end] = even_range(communicator, n);
  return std::make_shared<Partition>(communicator, end - first);
}
} // namespace strata
