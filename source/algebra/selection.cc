#include "algebra/selection.h"

#include "algebra/fetch.h"

namespace strata
{
namespace
{
template <typename Values>
Values fetch_items(const Selection &selection, const Values &values, const std::vector<GlobalIndex> &labels)
{
  const Partition &unknowns = *selection.partition();
  const std::vector<GlobalIndex> &owned = selection.labels();
  return fetch_by_label(
      values, labels, -1, unknowns.communicator(),
      [&](const GlobalIndex label) { return selection.position(label); },
      [&]
      { return Epetra_Map(-1, static_cast<int>(owned.size()), owned.data(), 0, unknowns.epetra_map().Comm()); });
}
} // namespace

Selection::Selection(std::vector<GlobalIndex> labels, const std::vector<bool> &is_selected,
                     const Communicator &communicator)
    : owned_labels(std::move(labels)),
      unknown_of_item(owned_labels.size(), -1),
      unknowns(std::make_shared<Partition>(communicator, std::count(is_selected.begin(), is_selected.end(), true)))
{
  for (std::size_t i = 0; i < owned_labels.size(); ++i)
    if (is_selected[i])
    {
      unknown_of_item[i] = unknowns->first() + static_cast<GlobalIndex>(item_of_unknown.size());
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
  return item < 0 ? -1 : unknown_of_item[item];
}

std::vector<GlobalIndex> Selection::unknowns_of(const std::vector<GlobalIndex> &labels) const
{
  return fetch_indices(unknown_of_item, labels);
}

Vector Selection::fetch(const Vector &values, const std::vector<GlobalIndex> &labels) const
{
  return fetch_items(*this, values, labels);
}

std::vector<GlobalIndex> Selection::fetch_indices(const std::vector<GlobalIndex> &indices,
                                                  const std::vector<GlobalIndex> &labels) const
{
  return fetch_items(*this, indices, labels);
}
} // namespace strata
