#pragma once

#include <strata/algebra/space.h>

#include <memory>
#include <unordered_map>
#include <vector>

namespace strata
{
/// The number of an unknown over all ranks. Its position on one rank is an int.
using GlobalIndex = std::int64_t;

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

  /// All entries of x, on every rank. It is for a small space. Collective.
  void replicate(const Vector &x, double *all) const;

private:
  Communicator comm;

  std::vector<GlobalIndex> starts;
};

/// Turns global indices into a rank's *columns*. Those count its own unknowns from 0, and then its *ghosts*: the
/// unknowns of other ranks that it has met.
class LocalColumns
{
public:
  LocalColumns(const GlobalIndex first, const std::size_t n_own) : first(first), n_own(n_own) {}

  explicit LocalColumns(const Partition &partition) : LocalColumns(partition.first(), partition.local_size()) {}

  /// A negative index gives -1. A new ghost gets the next column.
  int operator()(const GlobalIndex index)
  {
    return static_cast<std::uint64_t>(index - first) < n_own ? static_cast<int>(index - first) : of_ghost(index);
  }

  GlobalIndex index_of(const std::size_t column) const
  {
    return column < n_own ? first + static_cast<GlobalIndex>(column) : ghosts[column - n_own];
  }

  std::size_t size() const { return n_own + ghosts.size(); }

  /// Puts the ghosts into ascending order, as a Halo needs them, and returns them. The columns that it has given
  /// out so far are corrected in this list.
  template <typename Columns = std::vector<int>>
  const std::vector<GlobalIndex> &sort_ghosts(Columns &&given = {})
  {
    if (const std::vector<int> moved = reorder_ghosts(); !moved.empty())
      for (auto &column : given)
        if (static_cast<int>(column) >= static_cast<int>(n_own))
          column = moved[column - n_own];
    return ghosts;
  }

private:
  int of_ghost(GlobalIndex index);
  /// Returns the new column of each.
  std::vector<int> reorder_ghosts();

  GlobalIndex first;
  std::size_t n_own;
  std::vector<GlobalIndex> ghosts;
  std::unordered_map<GlobalIndex, int> column_of_ghost;
};

/// The first of this rank's share of n unknowns, and the one after its last.
std::pair<GlobalIndex, GlobalIndex> even_range(const Communicator &communicator, GlobalIndex n);

std::shared_ptr<const Partition> even_partition(const Communicator &communicator, GlobalIndex n);
} // namespace strata
