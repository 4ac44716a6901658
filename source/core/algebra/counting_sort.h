#pragma once

#include <strata/algebra/vector.h>

#include <numeric>

namespace strata
{
/// Sorts items into rows by counting, and keeps their order within a row. Returns where each row starts, and where
/// the last one ends.
///
/// for_each(visit) is called twice, and calls visit(row, parts...) for each item, with one part for each array.
template <typename Start, typename ForEach, typename... Arrays>
Buffer<Start> sort_into_rows(const std::size_t n_rows, const ForEach &for_each, Arrays &...arrays)
{
  // Entry row + 1 runs from the start of its row to the end, which is the start of the next.
  Buffer<Start> starts(n_rows + 2, 0);
  for_each([&](const std::size_t row, const auto &.../*parts*/) { ++starts[row + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  (arrays.resize(starts.back()), ...);
  for_each(
      [&](const std::size_t row, const auto &...parts)
      {
        const Start place = starts[row + 1]++;
        ((arrays[place] = parts), ...);
      });
  starts.pop_back();
  return starts;
}

/// The same for the numbers below n, where group_of(i) is the row of i. Those with any other value are left out.
template <typename Start, typename GroupOf, typename Members>
Buffer<Start> sort_into_groups(const std::size_t n, const std::size_t n_groups, const GroupOf &group_of,
                               Members &members)
{
  const auto for_each = [&](const auto &visit)
  {
    for (std::size_t i = 0; i < n; ++i)
      if (const auto group = static_cast<std::size_t>(group_of(i)); group < n_groups)
        visit(group, i);
  };
  return sort_into_rows<Start>(n_groups, for_each, members);
}
} // namespace strata
