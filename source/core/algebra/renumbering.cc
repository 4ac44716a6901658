#include "algebra/renumbering.h"

#include "base/ranges.h"

#include <cmath>
#include <utility>

namespace strata
{
bool is_scattered(const RowArrays &graph)
{
  // Fewer unknowns are in the cache in any order.
  constexpr int fewest = 20000;
  constexpr int n_samples = 1000;
  const auto n = static_cast<int>(graph.n_rows);
  const double far = 3 * std::pow(n, 2.0 / 3);
  double n_far = 0;
  double n_seen = 0;
  for (int i = 0; n >= fewest && i < n; i += n / n_samples)
    for (int k = graph.starts[i]; k < graph.starts[i + 1]; ++k, ++n_seen)
      n_far += std::abs(graph.columns[k] - i) > far && graph.columns[k] < n ? 1 : 0;
  return n_far > 0.15 * n_seen;
}

std::vector<int> order_by_fronts(const RowArrays &graph)
{
  const auto n = static_cast<int>(graph.n_rows);
  // The last stands for all further columns.
  std::vector<int> is_waiting(n + 1, 1), order(n + 1);
  is_waiting.back() = 0;
  for (int seed = 0, end = 0; seed < n; ++seed)
  {
    if (std::exchange(is_waiting[seed], 0) == 0)
      continue;
    order[end] = seed;
    for (int next = end++; next < end; ++next)
    {
      constexpr int ahead = 8;
      __builtin_prefetch(&graph.starts[order[std::min(next + 2 * ahead, end - 1)]]);
      __builtin_prefetch(graph.columns + graph.starts[order[std::min(next + ahead, end - 1)]]);
      for (int k = graph.starts[order[next]], row_end = graph.starts[order[next] + 1]; k < row_end; ++k)
      {
        const int j = std::min(graph.columns[k], n);
        order[end] = j;
        end += std::exchange(is_waiting[j], 0);
      }
    }
  }
  order.pop_back();
  return order;
}

std::vector<int> in_whole_blocks(const std::vector<int> &order, const int block_size)
{
  std::vector<int> rows;
  std::vector<bool> is_placed(order.size() / block_size, false);
  for (const int row : order)
  {
    for (int k = 0; k < block_size && !is_placed[row / block_size]; ++k)
      rows.push_back(row - row % block_size + k);
    is_placed[row / block_size] = true;
  }
  return rows;
}

std::vector<int> inverse_of(const std::vector<int> &order)
{
  std::vector<int> numbers(order.size());
  for (std::size_t i = 0; i < order.size(); ++i)
    numbers[order[i]] = static_cast<int>(i);
  return numbers;
}

LocalRows renumbered(const RowArrays &rows, const int *first, const int *end, const std::vector<int> &numbers)
{
  LocalRows result;
  result.starts.reserve(end - first + 1);
  for (const int *i = first; i != end; ++i)
    result.starts.push_back(result.starts.back() + rows.starts[*i + 1] - rows.starts[*i]);
  result.columns.resize(result.starts.back());
  result.values.resize(rows.values == nullptr ? 0 : result.starts.back());
  const auto n = static_cast<int>(numbers.size());
  for (int place = 0; first != end; ++first)
  {
    const int later = rows.starts[first[std::min<std::ptrdiff_t>(8, end - first - 1)]];
    __builtin_prefetch(rows.columns + later);
    const int start = rows.starts[*first];
    const int length = rows.starts[*first + 1] - start;
    if (rows.values != nullptr)
    {
      __builtin_prefetch(rows.values + later);
      std::copy_n(rows.values + start, length, result.values.data() + place);
    }
    for (int k = start; k < start + length; ++k)
      result.columns[place++] = rows.columns[k] < n ? numbers[rows.columns[k]] : rows.columns[k];
  }
  return result;
}
} // namespace strata
