#pragma once

#include <strata/algebra/partition.h>

#include <Epetra_Import.h>
#include <Epetra_IntVector.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <algorithm>

namespace strata
{
/// The numbers or indices that belong to some labels, whichever rank has them, and a filler for a negative label.
/// position(label) is the place among this rank's values, or negative, and own_map() has this rank's labels.
template <typename Values, typename Position, typename OwnMap>
Values fetch_by_label(const Values &values, const std::vector<GlobalIndex> &labels,
                      const typename Values::value_type filler, const Communicator &communicator,
                      const Position &position, const OwnMap &own_map)
{
  using EpetraVector = std::conditional_t<std::is_same_v<Values, Vector>, Epetra_Vector, Epetra_IntVector>;
  std::vector<GlobalIndex> remote;
  std::copy_if(labels.begin(), labels.end(), std::back_inserter(remote),
               [&](const GlobalIndex label) { return label >= 0 && position(label) < 0; });
  std::sort(remote.begin(), remote.end());
  remote.erase(std::unique(remote.begin(), remote.end()), remote.end());

  Values remote_values(remote.size());
  if (communicator.any(!remote.empty()))
  {
    const Epetra_Map owned = own_map();
    const Epetra_Map wanted(-1, static_cast<int>(remote.size()), remote.data(), 0, owned.Comm());
    EpetraVector(View, wanted, remote_values.data())
        .Import(EpetraVector(View, owned, const_cast<Values &>(values).data()), Epetra_Import(wanted, owned),
                Insert);
  }

  Values found(labels.size(), filler);
  for (std::size_t k = 0; k < labels.size(); ++k)
    if (const int place = position(labels[k]); place >= 0)
      found[k] = values[place];
    else if (labels[k] >= 0)
      found[k] = remote_values[std::lower_bound(remote.begin(), remote.end(), labels[k]) - remote.begin()];
  return found;
}
} // namespace strata
