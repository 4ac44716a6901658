#include <strata/algebra/partition.h>

#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>

namespace strata
{
Partition::Partition(const Communicator &communicator, const std::size_t n_owned)
    : comm(communicator),
      counts(comm.all_gather(std::vector<GlobalIndex>{static_cast<GlobalIndex>(n_owned)})),
      starts(counts.size() + 1, 0)
{
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  map = std::make_shared<Epetra_Map>(starts.back(), static_cast<int>(n_owned), 0, Epetra_MpiComm(comm.handle()));
}

int Partition::owner(const GlobalIndex unknown) const
{
  return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), unknown) - starts.begin()) - 1;
}

Vector Partition::fetch(const Vector &x, const std::vector<GlobalIndex> &unknowns, const double filler) const
{
  Vector values(unknowns.size(), filler);
  std::vector<GlobalIndex> remote;
  std::copy_if(unknowns.begin(), unknowns.end(), std::back_inserter(remote),
               [&](const GlobalIndex i) { return i >= 0 && !owns(i); });
  std::sort(remote.begin(), remote.end());
  remote.erase(std::unique(remote.begin(), remote.end()), remote.end());

  Vector remote_values(remote.size());
  if (comm.any(!remote.empty()))
  {
    const Epetra_Map wanted(-1, static_cast<int>(remote.size()), remote.data(), 0, map->Comm());
    Epetra_Vector target(View, wanted, remote_values.data());
    target.Import(Epetra_Vector(View, *map, const_cast<double *>(x.data())), Epetra_Import(wanted, *map), Insert);
  }
  for (std::size_t k = 0; k < unknowns.size(); ++k)
    if (const GlobalIndex i = unknowns[k]; i >= 0)
      values[k] = owns(i) ? x[i - first()]
                          : remote_values[std::lower_bound(remote.begin(), remote.end(), i) - remote.begin()];
  return values;
}

void Partition::replicate(const Vector &x, double *all) const
{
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
