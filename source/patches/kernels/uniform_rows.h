#pragma once

#include "rows.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Whether the interior stencil is its own mirror image in each direction, up to rounding. That is so if the edges
/// of the cells meet at right angles.
template <typename Grid>
bool has_mirror_symmetry(const Stencils stencils)
{
  constexpr int centre = Grid::centre;
  const Lanes *stencil = as_lanes(stencils.values) + Grid::interior_class * Grid::n_offsets;
  Lanes defect{};
  for (int s = 0; s < Grid::n_offsets; ++s)
  {
    const Position o = Grid::offsets.all[s];
    defect += absolute(stencil[s] - stencil[centre + o.i * o.i + 3 * o.j * o.j + 9 * o.k * o.k]);
  }
  constexpr Number rounding = is_single ? 1e-7 : 1e-15;
  return sum_of(defect > rounding * stencil[centre] ? Lanes{} + 1 : Lanes{}) == 0;
}

/// Form::uniform. Each node gathers from its neighbours, with a stencil that stays in registers along the row.
template <typename Grid, bool is_rectangular>
class UniformRows
{
public:
  static constexpr bool adds_to_y = false;

  explicit UniformRows(const Product<Grid> &task) : task(task), outside(task.grid.n) {}

  template <typename Ahead>
  Lanes multiply(const Row &row, const Ahead ahead)
  {
    const Neighbours<Grid, const Lanes *> from(task.grid, row, task.x, outside.values);
    const auto stencil = [&](const int node_class)
    { return as_lanes(task.stencils.values) + node_class * Grid::n_offsets; };
    Lanes *__restrict target = task.y + row.start;
    const bool streams = task.is_streaming;
    Lanes product{};
    const Lanes *remainders = stencil(Grid::n_classes);
    const Lanes inner_remainder = is_single ? remainders[row.inner_class] : Lanes{};
    const auto put = [&](const auto i, Lanes sum)
    {
      ahead(i);
      if constexpr (is_single)
        sum += (is_inner_node<decltype(i)> || (i > 0 && i < row.last)
                    ? inner_remainder
                    : remainders[i == 0 ? row.first_class : row.last_class]) *
               from.at(centre, i);
      store(target + i, sum, streams);
      product += sum * from.at(centre, i);
    };

    const int last = row.last;
    put(0, gather<true, false>(stencil(row.first_class), from, 0));
    if (Grid::is_interior(row) && is_rectangular)
      gather_by_symmetric_columns(stencil(row.inner_class), from, last, put);
    else if (Grid::is_interior(row) && Grid::n_offsets == 27)
      gather_by_columns(stencil(row.inner_class), from, last, put);
    else if (Grid::is_interior(row))
    {
      // Opposite neighbours have the same coefficient here, so all of them fit in registers.
      Lanes half[centre + 1];
      for (int s = 0; s <= centre; ++s)
        half[s] = stencil(row.inner_class)[centre + s];
      for (int i = 1; i < last; ++i)
      {
        Lanes sums[2] = {half[0] * from.at(centre, i), {}};
#pragma GCC unroll 13
        for (int s = 1; s <= centre; ++s)
          sums[s % 2] += half[s] * (from.at(centre + s, i) + from.at(centre - s, i));
        put(InnerNode{i}, sums[0] + sums[1]);
      }
    }
    else
      for (int i = 1; i < last; ++i)
        put(i, gather<false, false>(stencil(row.inner_class), from, i));
    put(last, gather<false, true>(stencil(row.last_class), from, last));
    return product;
  }

private:
  static constexpr int centre = Grid::centre;

  template <bool is_first, bool is_last>
  static Lanes gather(const Lanes *stencil, const Neighbours<Grid, const Lanes *> &from, const int i)
  {
    Lanes sums[3] = {};
#pragma GCC unroll 27
    for (int s = 0; s < Grid::n_offsets; ++s)
      if (stays_inside<Grid, is_first, is_last>(s))
        sums[s % 3] += stencil[s] * from.at(s, i);
    return sums[0] + sums[1] + sums[2];
  }

  /// Inside a cube, with the even and the odd parts of the values across each column of nine. A node then needs
  /// only its own column, and two sums that its neighbours have made.
  template <typename Put>
  static void gather_by_columns(const Lanes *stencil, const Neighbours<Grid, const Lanes *> &from, const int last,
                                const Put &put)
  {
    Lanes of_centre[5];
    Lanes of_even[5];
    Lanes of_odd[5];
    for (int r = 0; r < 5; ++r)
    {
      of_centre[r] = stencil[centre + 3 * r];
      of_even[r] = 0.5 * (stencil[centre + 3 * r + 1] + stencil[centre + 3 * r - 1]);
      of_odd[r] = 0.5 * (stencil[centre + 3 * r + 1] - stencil[centre + 3 * r - 1]);
    }
    Lanes for_next{};
    Lanes pending{};
    const auto column = [&](const int i)
    {
      Lanes own = for_next + of_centre[0] * from.rows[4][i];
      Lanes even = of_even[0] * from.rows[4][i];
      Lanes odd{};
#pragma GCC unroll 4
      for (int r = 1; r < 5; ++r)
      {
        const Lanes sum = from.rows[4 + r][i] + from.rows[4 - r][i];
        own += of_centre[r] * sum;
        even += of_even[r] * sum;
        odd += of_odd[r] * (from.rows[4 + r][i] - from.rows[4 - r][i]);
      }
      const Lanes previous = pending + (even + odd);
      for_next = even - odd;
      pending = own;
      return previous;
    };
    column(0);
    column(1);
    for (int i = 1; i < last; ++i)
      put(InnerNode{i}, column(i + 1));
  }

  /// The same with mirror symmetry. There are no odd parts, and the four corners of a column go together.
  template <typename Put>
  static void gather_by_symmetric_columns(const Lanes *stencil, const Neighbours<Grid, const Lanes *> &from,
                                          const int last, const Put &put)
  {
    constexpr int offsets[4] = {0, 3, 9, 12};
    Lanes of_own[4];
    Lanes of_beside[4];
    for (int r = 0; r < 4; ++r)
    {
      of_own[r] = stencil[centre + offsets[r]];
      of_beside[r] = stencil[centre + offsets[r] + 1];
    }
    Lanes for_next{};
    Lanes pending{};
    const auto column = [&](const int i)
    {
      const auto at = [&](const int r) { return from.rows[r][i]; };
      const Lanes sums[4] = {at(4), at(3) + at(5), at(1) + at(7), (at(0) + at(2)) + (at(6) + at(8))};
      Lanes own = for_next + of_own[0] * sums[0];
      Lanes beside = of_beside[0] * sums[0];
#pragma GCC unroll 3
      for (int r = 1; r < 4; ++r)
      {
        own += of_own[r] * sums[r];
        beside += of_beside[r] * sums[r];
      }
      const Lanes previous = pending + beside;
      for_next = beside;
      pending = own;
      return previous;
    };
    column(0);
    column(1);
    for (int i = 1; i < last; ++i)
      put(InnerNode{i}, column(i + 1));
  }

  Product<Grid> task;
  ZeroLine outside;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
