#pragma once

#include "multilevel/lanes.h"

#include <strata/algebra/vector.h>

// The rows of a finite element matrix are short and differ in length. A loop over one row is too short for SIMD,
// and the processor mostly guesses wrong where it ends. So eight rows are padded to one length and run side by
// side, as in the format SELL-C-sigma (Kreutzer, Hager, Wellein, Fehske and Bishop, 2014).

namespace strata
{
/// The first slice_height places of every vector are zero. Padding points there.
template <typename Number>
class SlicedMatrix
{
public:
  /// One entry of each row of a slice. In single precision that is a cache line.
  struct Group
  {
    std::array<unsigned, slice_height> places;
    std::array<Number, slice_height> values;
  };

  /// Makes room for slices whose longest rows have these lengths.
  void reserve(const std::vector<int> &widths)
  {
    starts.assign(1, lookahead + 1);
    for (const int width : widths)
      starts.push_back(starts.back() + width);
    groups.resize(starts.back() + lookahead + 1);
  }

  /// Fills a slice with padding, for the caller to overwrite.
  Group *cleared(const std::size_t slice)
  {
    std::fill(groups.data() + starts[slice], groups.data() + starts[slice + 1],
              Group{{0, 1, 2, 3, 4, 5, 6, 7}, {}});
    return groups.data() + starts[slice];
  }

  /// The same two for slices that come one after another, with about so many groups in all.
  void reserve_groups(const std::size_t n_groups)
  {
    groups.reserve(n_groups);
    reserve({});
  }

  Group *append(const int width)
  {
    starts.push_back(starts.back() + width);
    groups.resize(groups.size() + width);
    return cleared(starts.size() - 2);
  }

  /// These rows times x. Memory streams well only in one direction, so a loop that takes the slices backward says
  /// so.
  template <int direction = 1>
  Lanes<Number> times(const std::size_t slice, const Number *x) const
  {
    Lanes<Number> sums{};
    const Group *group = groups.data() + (direction > 0 ? starts[slice] : starts[slice + 1] - 1);
    for (int n = starts[slice + 1] - starts[slice]; n > 0; --n, group += direction)
    {
      prefetch(group + direction * lookahead);
      sums = sums + Lanes<Number>::load(group->values.data()) * Lanes<Number>::gather(x, group->places.data());
    }
    return sums;
  }

  /// y += the transpose of these rows, times a factor for each.
  void add_transposed(const std::size_t slice, const Lanes<Number> &factors, Number *y) const
  {
    for (const Group *group = groups.data() + starts[slice], *end = groups.data() + starts[slice + 1];
         group != end; ++group)
    {
      prefetch(group + lookahead);
      (Lanes<Number>::load(group->values.data()) * factors).add_to(y, group->places.data());
    }
  }

  /// Both in one pass.
  Lanes<Number> times_and_add_transposed(const std::size_t slice, const Number *x, const Lanes<Number> &factors,
                                         Number *y) const
  {
    Lanes<Number> sums{};
    for (const Group *group = groups.data() + starts[slice], *end = groups.data() + starts[slice + 1];
         group != end; ++group)
    {
      prefetch(group + lookahead);
      const auto values = Lanes<Number>::load(group->values.data());
      sums = sums + values * Lanes<Number>::gather(x, group->places.data());
      (values * factors).add_to(y, group->places.data());
    }
    return sums;
  }

private:
  /// So many groups are fetched before they are needed. The array has that room at both ends.
  static constexpr std::ptrdiff_t lookahead = 24;

  static void prefetch(const Group *group)
  {
    __builtin_prefetch(group);
    if constexpr (sizeof(Group) > 64)
      __builtin_prefetch(&group->values[slice_height / 2]);
  }

  std::vector<int> starts;
  Buffer<Group> groups;
};
} // namespace strata
