#pragma once

#include <strata/algebra/partition.h>

namespace strata
{
/// The unknowns of other ranks that this one needs, which are called ghosts, and the messages that carry their
/// values. Only neighbours talk to each other.
class Halo
{
public:
  /// The ghosts are in ascending order. Collective.
  Halo(const Partition &partition, std::vector<GlobalIndex> ghosts);

  const std::vector<GlobalIndex> &ghosts() const { return ghost_unknowns; }

  /// The positions of this rank's unknowns that are ghosts elsewhere, once for each rank that needs them.
  const std::vector<int> &shared() const { return shared_positions; }

  /// The rank for which each of those is listed.
  std::vector<int> readers() const;

  /// Gives each ghost its owner's value. That is found at the given places, which stand for shared().
  template <typename Item>
  void fill(const Item *own, const std::vector<int> &places, Item *ghost_values) const
  {
    std::vector<Item> outgoing(places.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      outgoing[k] = own[places[k]];
    communicator.pass_messages(outgoing.data(), to_readers, ghost_values, from_owners, sizeof(Item));
  }

  /// The transpose of fill(): adds the values at the ghosts to those of their owners.
  template <typename Item>
  void add_to_owners(const Item *ghost_values, const std::vector<int> &places, Item *own) const
  {
    std::vector<Item> incoming(places.size());
    communicator.pass_messages(ghost_values, from_owners, incoming.data(), to_readers, sizeof(Item));
    for (std::size_t k = 0; k < places.size(); ++k)
      own[places[k]] += incoming[k];
  }

  /// A value for each of this rank's unknowns, followed by those of the ghosts.
  template <typename Values>
  Values extended(Values values) const
  {
    const std::size_t n_own = values.size();
    values.resize(n_own + ghost_unknowns.size());
    fill(values.data(), shared_positions, values.data() + n_own);
    return values;
  }

  /// The transpose of that: what is left once the values of the ghosts are added to their owners'.
  Vector collected(Vector values) const
  {
    const std::size_t n_own = values.size() - ghost_unknowns.size();
    add_to_owners(values.data() + n_own, shared_positions, values.data());
    values.resize(n_own);
    return values;
  }

private:
  Communicator communicator;
  std::vector<GlobalIndex> ghost_unknowns;
  std::vector<int> shared_positions;
  Communicator::Messages from_owners, to_readers;
};
} // namespace strata
