#include <strata/algebra/selection.h>

#include <Epetra_Comm.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <algorithm>

namespace strata
{
Selection::Selection(std::vector<GlobalIndex> labels, const std::vector<bool> &is_selected,
                     const Communicator &communicator)
    : owned_labels(std::move(labels)),
      unknown_of_item(owned_labels.size(), -1),
      unknowns(std::make_shared<Partition>(communicator, std::count(is_selected.begin(), is_selected.end(), true)))
{
  for (std::size_t i = 0; i < owned_labels.size(); ++i)
    if (is_selected[i])
    {
      unknown_of_item[i] = unknowns->first() + static_cast<double>(item_of_unknown.size());
      item_of_unknown.push_back(static_cast<int>(i));
    }
}

int Selection::position(const GlobalIndex label) const
{
  if (owned_labels.empty() || label < owned_labels.front() || label > owned_labels.back())
    return -1;
  // The labels are usually a range.
  if (const std::size_t guess = label - owned_labels.front();
      guess < owned_labels.size() && owned_labels[guess] == label)
    return static_cast<int>(guess);
  const auto place = std::lower_bound(owned_labels.begin(), owned_labels.end(), label);
  return *place == label ? static_cast<int>(place - owned_labels.begin()) : -1;
}

GlobalIndex Selection::own_unknown(const GlobalIndex label) const
{
  const int item = position(label);
  return item < 0 ? -1 : static_cast<GlobalIndex>(unknown_of_item[item]);
}

std::vector<GlobalIndex> Selection::unknowns_of(const std::vector<GlobalIndex> &labels) const
{
  const Vector numbers = fetch(unknown_of_item, labels);
  return {numbers.begin(), numbers.end()};
}

Vector Selection::fetch(const Vector &values, const std::vector<GlobalIndex> &labels) const
{
  std::vector<GlobalIndex> remote;
  std::copy_if(labels.begin(), labels.end(), std::back_inserter(remote),
               [&](const GlobalIndex label) { return position(label) < 0; });
  std::sort(remote.begin(), remote.end());
  remote.erase(std::unique(remote.begin(), remote.end()), remote.end());

  Vector remote_values(remote.size());
  if (unknowns->communicator().any(!remote.empty()))
  {
    const Epetra_Comm &comm = unknowns->epetra_map().Comm();
    const Epetra_Map owned(-1, static_cast<int>(owned_labels.size()), owned_labels.data(), 0, comm);
    const Epetra_Map wanted(-1, static_cast<int>(remote.size()), remote.data(), 0, comm);
    Epetra_Vector(View, wanted, remote_values.data())
        .Import(Epetra_Vector(View, owned, const_cast<double *>(values.data())), Epetra_Import(wanted, owned),
                Insert);
  }

  Vector found(labels.size());
  for (std::size_t k = 0; k < labels.size(); ++k)
  {
    const int item = position(labels[k]);
    found[k] = item >= 0
                   ? values[item]
                   : remote_values[std::lower_bound(remote.begin(), remote.end(), labels[k]) - remote.begin()];
  }
  return found;
}
} // namespace strata
