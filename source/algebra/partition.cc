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

Vector Partition::fetch(const Vector &x, const std::vector<GlobalIndex> &unknowns) const
{
  Vector values(unknowns.size());
  if (n_unknowns() == 0)
    return values;
  const Epetra_Map wanted(-1, static_cast<int>(unknowns.size()), unknowns.data(), 0, map->Comm());
  Epetra_Vector target(View, wanted, values.data());
  target.Import(Epetra_Vector(View, *map, const_cast<double *>(x.data())), Epetra_Import(wanted, *map), Insert);
  return values;
}

void Partition::replicate(const Vector &x, double *all) const
{
  MPI_Allgatherv(x.data(), counts[comm.rank()], MPI_DOUBLE, all, counts.data(), starts.data(), MPI_DOUBLE,
                 comm.handle());
}
} // namespace strata
