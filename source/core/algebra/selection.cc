#include "algebra/selection.h"

#include "base/ranges.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
template <typename Values>
Values fetch_items(const Selection &selection, const Values &values, const std::vector<GlobalIndex> &labels)
{
  const Communicator &communicator = selection.partition()->communicator();
  Values found(labels.size(), -1);
  std::vector<GlobalIndex> remote;
  for (std::size_t k = 0; k < labels.size(); ++k)
    if (const int place = selection.position(labels[k]); place >= 0)
      found[k] = values[place];
    else if (labels[k] >= 0)
      remote.push_back(labels[k]);
  if (!communicator.any(!remote.empty()))
    return found;

  // Nobody knows the owner of a label. So the values are first put into the order of the labels, which mostly
  // leaves them where they are. An index is exact as a double.
  const Partition directory(communicator, selection.labels().size());
  VectorBuilder in_order(directory);
  for (std::size_t item = 0; item < values.size(); ++item)
    in_order.insert(selection.labels()[item], static_cast<double>(values[item]));
  const Vector fetched = directory.fetch(in_order.finish(), remote);
  for (std::size_t k = 0, next = 0; next < remote.size(); ++k)
    if (labels[k] == remote[next])
      found[k] = static_cast<typename Values::value_type>(fetched[next++]);
  return found;
}
} // namespace

Selection::Selection(std::vector<GlobalIndex> labels, const std::vector<bool> &is_selected,
                     const Communicator &communicator)
    : owned_labels(std::move(labels)),
      unknown_of_item(owned_labels.size(), -1),
      unknowns(std::make_shared<Partition>(communicator, boost::count(is_selected, true)))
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
