#include "threaded/caller_rows.h"

#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <utility>

namespace strata
{
template <typename Index>
CallerPattern::CallerPattern(const std::int64_t height, const std::int64_t width, const Index *given_starts,
                             const Index *given_columns, const std::size_t room, const bool outlives_them,
                             const std::string &name)
    : n_rows(height), n_columns(width)
{
  if (std::max(n_rows, n_columns) >= most_local_entries)
    throw InputError(name + " is " + std::to_string(height) + " x " + std::to_string(width) +
                     ", but its sizes must lie between 0 and 2^31.");
  if (given_starts[0] != 0)
    throw InputError("the first row of " + name + " starts at " + std::to_string(given_starts[0]) +
                     ", but the indices must count from 0.");
  if (const Index *fault = std::is_sorted_until(given_starts, given_starts + n_rows + 1);
      fault <= given_starts + n_rows)
    throw InputError("row " + std::to_string(fault - given_starts - 1) + " of " + name +
                     " ends before it starts.");
  const auto n = static_cast<std::size_t>(given_starts[n_rows]);
  if (n > std::min(room, most_local_entries))
    throw InputError("the rows of " + name + " have " + std::to_string(n) + " entries, but " +
                     (n > room ? "its arrays only " + std::to_string(room) + "." : "the limit is 2^31."));
  const auto is_outside = [&](const Index column)
  { return column < 0 || column >= static_cast<Index>(n_columns); };
  if (std::count_if(given_columns, given_columns + n, is_outside) > 0)
  {
    const Index k = std::find_if(given_columns, given_columns + n, is_outside) - given_columns;
    throw InputError("row " +
                     std::to_string(std::upper_bound(given_starts, given_starts + n_rows, k) - given_starts - 1) +
                     " of " + name + " has the column index " + std::to_string(given_columns[k]) +
                     ", which is out of range for " + counted(n_columns, "column") + ".");
  }
  if constexpr (std::is_same_v<Index, int>)
    if (!outlives_them)
    {
      starts = given_starts;
      columns = given_columns;
      return;
    }
  own = {{given_starts, given_starts + n_rows + 1}, {given_columns, given_columns + n}};
}

template CallerPattern::CallerPattern(std::int64_t, std::int64_t, const std::int32_t *, const std::int32_t *,
                                      std::size_t, bool, const std::string &);
template CallerPattern::CallerPattern(std::int64_t, std::int64_t, const std::int64_t *, const std::int64_t *,
                                      std::size_t, bool, const std::string &);

SharedOrder::SharedOrder(const RowArrays &matrix, const int block_size, const int n_threads)
    : block_size(block_size)
{
  constexpr std::size_t fewest_judged = 20000;
  if (!is_scattered(matrix) && (n_threads == 1 || matrix.n_rows >= fewest_judged))
  {
    order = consecutive<int>(matrix.n_rows);
    return;
  }
  order = in_whole_blocks(order_by_fronts(matrix), block_size);
  new_numbers = inverse_of(order);
}

SharedOrder::SharedOrder(const SharedOrder &fine, const CallerMatrix &prolongation)
    : new_numbers(prolongation.pattern->n_columns, -1)
{
  const RowArrays rows = prolongation.rows();
  for (const int i : fine.order)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      if (int &number = new_numbers[rows.columns[k]]; number < 0 && rows.values[k] != 0)
      {
        number = static_cast<int>(order.size());
        order.push_back(rows.columns[k]);
      }
}

std::pair<const int *, const int *> SharedOrder::range_of(const Communicator &communicator) const
{
  const auto [first, end] = even_range(communicator, static_cast<GlobalIndex>(order.size()) / block_size);
  return {order.data() + block_size * first, order.data() + block_size * end};
}

std::vector<int> SharedOrder::own_numbers(const Communicator &communicator) const
{
  const auto [first, end] = range_of(communicator);
  return {first, end};
}

LocalRows SharedOrder::own_rows(const RowArrays &rows, const SharedOrder &of_columns,
                                const Communicator &communicator) const
{
  const auto [first, end] = range_of(communicator);
  return renumbered(rows, first, end, of_columns.new_numbers);
}

Vector SharedOrder::gather(const Strided<const double> all, const Communicator &communicator) const
{
  const auto [first, end] = range_of(communicator);
  Vector own(end - first);
  std::transform(first, end, own.begin(), [&](const int i) { return all[i]; });
  return own;
}

void SharedOrder::scatter(const Vector &own, const Strided<double> all, const Communicator &communicator) const
{
  const int *numbers = range_of(communicator).first;
  for (std::size_t k = 0; k < own.size(); ++k)
    all[numbers[k]] = own[k];
}
} // namespace strata
