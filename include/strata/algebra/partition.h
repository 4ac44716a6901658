#pragma once

#include <strata/algebra/space.h>

#include <memory>
#include <vector>

class Epetra_Map;

namespace strata
{
/// The number of an unknown over all ranks, in Epetra's index type.
using GlobalIndex = int;

/// The plain kind of Space: each rank stores one contiguous range of the unknowns, once.
class Partition final : public Space
{
public:
  Partition(const Communicator &communicator, std::size_t n_owned);

  const Communicator &communicator() const override { return comm; }

  std::uint64_t n_unknowns() const override { return starts.back(); }

  std::size_t local_size() const override { return starts[comm.rank() + 1] - first(); }

  double dot(const Vector &x, const Vector &y) const override { return comm.sum(local_dot(x, y)); }

  void make_consistent(Vector & /*x*/) const override {}

  /// The first unknown of this rank.
  GlobalIndex first() const { return starts[comm.rank()]; }

  bool owns(const GlobalIndex unknown) const { return unknown >= first() && unknown < starts[comm.rank() + 1]; }

  int owner(GlobalIndex unknown) const;

  /// The entries of x at these unknowns, whichever rank owns them, and a filler for a negative index. Collective.
  Vector fetch(const Vector &x, const std::vector<GlobalIndex> &unknowns, double filler = 0) const;

  /// The same for an index at each of this rank's unknowns. The filler is -1.
  std::vector<GlobalIndex> fetch_indices(const std::vector<GlobalIndex> &indices,
                                         const std::vector<GlobalIndex> &unknowns) const;

  /// The entries of x from one unknown up to, but without, another. Collective.
  Vector fetch_range(const Vector &x, GlobalIndex first, GlobalIndex end) const;

  /// The transpose of fetch_range(): adds up the values that all ranks have from their first unknown on.
  Vector sum_ranges(const Vector &values, GlobalIndex first) const;

  /// All entries of x, on every rank. Collective.
  void replicate(const Vector &x, double *all) const;

  const Epetra_Map &epetra_map() const { return *map; }

private:
  Communicator comm;
  std::vector<GlobalIndex> counts;
  std::vector<GlobalIndex> starts;
  std::shared_ptr<const Epetra_Map> map;
};

/// The first of this rank's share of n unknowns, and the one after its last.
std::pair<GlobalIndex, GlobalIndex> even_range(const Communicator &communicator, GlobalIndex n);

std::shared_ptr<const Partition> even_partition(const Communicator &communicator, GlobalIndex n);
} // namespace strata
