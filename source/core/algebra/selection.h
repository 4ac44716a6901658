#pragma once

#include <strata/algebra/partition.h>

namespace strata
{
/// Makes unknowns of some items, such as deal.II's DoFs, that are labelled from 0 on, in any order among the
/// ranks. An unknown stays with the owner of its item.
class Selection
{
public:
  /// The labels of this rank's items, in ascending order, and which of them become unknowns. Collective.
  Selection(std::vector<GlobalIndex> owned_labels, const std::vector<bool> &is_selected,
            const Communicator &communicator);

  const std::shared_ptr<const Partition> &partition() const { return unknowns; }

  const std::vector<GlobalIndex> &labels() const { return owned_labels; }

  /// For each of this rank's unknowns, the position of its item among this rank's.
  const std::vector<int> &items() const { return item_of_unknown; }

  /// The position among this rank's items, or -1 for another rank's.
  int position(GlobalIndex label) const;

  /// The unknown of one of this rank's items. Negative if it has none, or is another rank's.
  GlobalIndex own_unknown(GlobalIndex label) const;

  /// The same for the items of any rank. Collective.
  std::vector<GlobalIndex> unknowns_of(const std::vector<GlobalIndex> &labels) const;

  /// From a value for each of this rank's items, those of the items of any rank. Collective.
  Vector fetch(const Vector &values, const std::vector<GlobalIndex> &labels) const;
  std::vector<GlobalIndex> fetch_indices(const std::vector<GlobalIndex> &indices,
                                         const std::vector<GlobalIndex> &labels) const;

private:
  std::vector<GlobalIndex> owned_labels;
  std::vector<int> item_of_unknown;
  std::vector<GlobalIndex> unknown_of_item;
  std::shared_ptr<const Partition> unknowns;
};
} // namespace strata
