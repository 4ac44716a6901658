#include "multilevel/row_order.h"

#include "algebra/counting_sort.h"
#include "multilevel/sliced_matrix.h"

#include <limits>

namespace strata
{
namespace
{
/// A stable counting sort, by a small number for each row.
class RowSorter
{
public:
  template <typename Key>
  void sort(std::vector<int> &rows, const int largest_key, const Key &key)
  {
    const auto for_each = [&](const auto &visit)
    {
      for (const int row : rows)
        visit(key(row), row);
    };
    sort_into_rows<int>(largest_key + 1, for_each, sorted);
    std::swap(rows, sorted);
  }

private:
  std::vector<int> sorted;
};

void fill_last_slice(RowOrder &order)
{
  while (order.rows.size() % slice_height != 0)
    order.rows.push_back(-1);
}

/// Each row gets a turn, which is its colour counted on through the windows. It waits for those of earlier turns.
class Colouring
{
public:
  Colouring(const SparseMatrix &matrix, const Vector *mask)
      : rows(matrix.local_rows()),
        n(static_cast<int>(rows.size())),
        turns(matrix.n_local_columns(), never),
        n_lower(n),
        n_upper(n)
  {
    // Longer rows need more colours, and each colour wastes half a slice.
    const int window = rows.starts.back() < 20.0 * n ? 1024 : 4096;
    order.rows.reserve(n + n / 8);
    std::vector<int> members;
    std::vector<int> left_out;
    for (int first = 0; first < n; first += window)
    {
      members.clear();
      for (int i = first; i < std::min(first + window, n); ++i)
        (mask == nullptr || (*mask)[i] != 0 ? members : left_out).push_back(i);
      int n_colours = 0;
      for (const int i : members)
      {
        const int colour = free_colour(i);
        turns[i] = first_turn + colour;
        n_colours = std::max(n_colours, colour + 1);
      }
      place(members, n_colours);
    }
    order.n_smoothed_slices = order.n_slices();
    for (const int i : left_out)
      turns[i] = first_turn;
    place(left_out, 1);
  }

  RowOrder order;

private:
  static constexpr int never = std::numeric_limits<int>::max();

  /// The lowest that no neighbour in the window has.
  int free_colour(const int i) const
  {
    constexpr unsigned bits = 64;
    for (int lowest = 0;; lowest += bits)
    {
      std::uint64_t taken = 0;
      for (int k = rows.starts[i], end = rows.starts[i + 1]; k < end; ++k)
      {
        const auto colour = static_cast<unsigned>(turns[rows.columns[k]] - first_turn - lowest);
        taken |= static_cast<std::uint64_t>(colour < bits) << (colour % bits);
      }
      if (~taken != 0)
        return lowest + __builtin_ctzll(~taken);
    }
  }

  void place(std::vector<int> &members, const int n_colours)
  {
    int longest = 0;
    for (const int i : members)
    {
      int earlier = 0;
      int own = 0;
      for (int k = rows.starts[i], end = rows.starts[i + 1], turn = turns[i]; k < end; ++k)
      {
        earlier += turns[rows.columns[k]] < turn ? 1 : 0;
        own += rows.columns[k] == i ? 1 : 0;
      }
      n_lower[i] = earlier;
      n_upper[i] = rows.starts[i + 1] - rows.starts[i] - earlier - own;
      longest = std::max({longest, earlier, n_upper[i]});
    }
    sorter.sort(members, longest, [&](const int i) { return n_upper[i]; });
    sorter.sort(members, longest, [&](const int i) { return n_lower[i]; });
    sorter.sort(members, n_colours, [&](const int i) { return turns[i] - first_turn; });

    int turn = -1;
    int bound = 0;
    for (const int i : members)
    {
      if (turns[i] != turn)
      {
        fill_last_slice(order);
        turn = turns[i];
        bound = static_cast<int>(order.rows.size());
      }
      if (order.rows.size() % slice_height == 0)
      {
        order.bounds.push_back(bound);
        order.lower_widths.push_back(0);
        order.upper_widths.push_back(0);
      }
      order.rows.push_back(i);
      order.lower_widths.back() = std::max(order.lower_widths.back(), n_lower[i]);
      order.upper_widths.back() = std::max(order.upper_widths.back(), n_upper[i]);
    }
    fill_last_slice(order);
    first_turn += n_colours;
  }

  const LocalRows &rows;
  int n;
  std::vector<int> turns;
  /// That of the window's first colour.
  int first_turn = 0;
  Buffer<int> n_lower, n_upper;
  RowSorter sorter;
};
} // namespace

std::size_t RowOrder::n_slices() const
{
  return rows.size() / slice_height;
}

RowOrder order_by_length(const LocalRows &rows)
{
  constexpr int window = 256;
  constexpr int longest = 64;
  const auto n = static_cast<int>(rows.size());
  RowOrder order;
  order.rows.reserve(n + slice_height);
  RowSorter sorter;
  std::vector<int> members;
  for (int first = 0; first < n; first += window)
  {
    members.resize(std::min(window, n - first));
    std::iota(members.begin(), members.end(), first);
    sorter.sort(members, longest, [&](const int i) { return std::min(rows.row(i).length, int{longest}); });
    order.rows.insert(order.rows.end(), members.begin(), members.end());
  }
  fill_last_slice(order);
  return order;
}

RowOrder order_for_smoothing(const SparseMatrix &matrix, const Vector *mask)
{
  return std::move(Colouring(matrix, mask).order);
}
} // namespace strata
