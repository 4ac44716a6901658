#pragma once

#include "lattice/lattice_box.h"

#include <strata/algebra/partition.h>

#include <set>

namespace strata
{
/// The unknowns of one level: a box of nodes, perhaps without an upper corner, numbered with the first direction
/// fastest. Dirichlet nodes take no room, which matters since in high dimensions nearly all nodes are on the
/// boundary. Each rank owns a range of planes across the last direction.
///
/// Operators work on a *slab*: an array over all the nodes of some planes, with zeros in the missing corner.
class LatticeNumbering
{
public:
  LatticeNumbering(LatticeBox lattice, const std::set<int> &dirichlet_sides, const Communicator &communicator);

  const LatticeBox &box() const { return lattice; }

  const std::shared_ptr<const Partition> &partition() const { return unknowns; }

  const IndexBox &nodes() const { return all_nodes; }

  /// Whether some unknowns lie on the faces of the notch.
  bool has_free_notch() const { return is_notch_free; }

  /// Negative for a node that is no unknown.
  GlobalIndex index(const LatticeIndex &node) const;

  /// Whether this rank owns the plane of a node, or the lowest plane of a cube. Dirichlet planes count too.
  bool is_mine(const LatticeIndex &at) const
  {
    return at.back() >= first_own_plane && at.back() < end_of_own_planes;
  }

  /// The slab of those of these planes that have unknowns.
  IndexBox planes(int first, int end) const;

  IndexBox own_planes() const { return planes(first_own_plane, end_of_own_planes); }

  /// With one more plane on either side.
  IndexBox own_planes_and_neighbours() const;

  /// The values of x on a slab. Collective.
  Vector gather(const Vector &x, const IndexBox &slab) const;

  /// The transpose of gather(): adds up the slabs of all ranks. Collective.
  Vector scatter(const Vector &values, const IndexBox &slab) const;

  /// This rank's unknowns from a slab that holds them.
  Vector own_part(const Vector &values, const IndexBox &slab) const;

  /// Visits this rank's unknowns in their order.
  template <typename Visitor>
  void for_each_unknown(const Visitor &visit) const
  {
    own_planes().for_each(
        [&](const LatticeIndex &node)
        {
          if (!lattice.is_l_shape || index(node) >= 0)
            visit(node);
        });
  }

private:
  /// The number of unknowns in the planes below this one.
  GlobalIndex count_below(int plane) const;

  /// Visits the stretches of unknowns in some planes, as their offset from the first plane and their length.
  void for_each_run(const IndexBox &slab, const std::function<void(std::size_t, std::size_t)> &visit) const;
  Vector packed(const double *values, const IndexBox &slab) const;

  LatticeBox lattice;
  IndexBox all_nodes;
  /// The upper corner of those that is missing, which may be empty.
  IndexBox corner;
  bool is_notch_free = false;
  std::vector<std::ptrdiff_t> strides, corner_strides;
  int first_own_plane = 0, end_of_own_planes = 0;
  std::shared_ptr<const Partition> unknowns;
};

using LatticeNumberingPtr = std::shared_ptr<const LatticeNumbering>;
} // namespace strata
