#pragma once

#include "rows.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Whether the interior stencil is its own mirror image in each direction, up to rounding. That is so if the edges
/// of the cells meet at right angles.
template <typename Tiling>
bool has_mirror_symmetry(const Stencils stencils)
{
  constexpr int centre = Tiling::centre;
  const Lanes *stencil = as_lanes(stencils.values) + Tiling::interior_class * Tiling::n_offsets;
  Lanes defect{};
  for (int s = 0; s < Tiling::n_offsets; ++s)
  {
    const Position o = Tiling::offsets.all[s];
    defect += absolute(stencil[s] - stencil[centre + o.i * o.i + 3 * o.j * o.j + 9 * o.k * o.k]);
  }
  constexpr Number rounding = is_single ? 1e-7 : 1e-15;
  return sum_of(defect > rounding * stencil[centre] ? Lanes{} + 1 : Lanes{}) == 0;
}

/// Form::uniform. Each node gathers from its neighbours, with a stencil that stays in registers along the row.
template <typename Tiling, bool is_rectangular>
class UniformRows
{
public:
  static constexpr bool adds_to_y = false;

  explicit UniformRows(const Product<Tiling> &task) : task(task), outside(task.tiling.n) {}

  template <typename Ahead>
  Lanes multiply(const Row &row, const Ahead ahead)
  {
    const Neighbours<Tiling, const Lanes *> from(task.tiling, row, task.x, outside.values);
    const auto stencil = [&](const int node_class)
    { return as_lanes(task.stencils.values) + node_class * Tiling::n_offsets; };
    Lanes *__restrict target = task.y + row.start;
    const bool streams = task.is_streaming;
    Lanes product{};
    const auto put = [&](const auto i, const Lanes sum)
    {
      ahead(i);
      store(target + i, sum, streams);
      product += sum * from.at(centre, i);
    };

    const int last = row.last;
    put(0, gather<true, false>(stencil(row.first_class), from, 0));
    if (Tiling::is_interior(row) && is_rectangular)
      gather_by_symmetric_columns(stencil(row.inner_class), from, last, put);
    else if (Tiling::is_interior(row) && Tiling::n_offsets == 27)
      gather_by_columns(stencil(row.inner_class), from, last, put);
    else if (Tiling::is_interior(row))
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
          sums[s % 2] +=
              half[s] * seen_from<2>(from.at(centre, i), from.at(centre + s, i) + from.at(centre - s, i));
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
  static constexpr int centre = Tiling::centre;

  template <bool is_first, bool is_last>
  static Lanes gather(const Lanes *stencil, const Neighbours<Tiling, const Lanes *> &from, const int i)
  {
    Lanes sums[3] = {};
#pragma GCC unroll 27
    for (int s = 0; s < Tiling::n_offsets; ++s)
      if (stays_inside<Tiling, is_first, is_last>(s))
        sums[s % 3] += stencil[s] * (s == centre ? from.at(s, i) : seen_from(from.at(centre, i), from.at(s, i)));
    return sums[0] + sums[1] + sums[2];
  }

  /// What one column of nine hands on to the next.
  struct AlongRow
  {
    /// Takes what a column gives to its own node and to those beside it. Returns the finished sum of the node
    /// before.
    Lanes step(const Lanes middle, const Lanes own, const Lanes to_previous, const Lanes to_next)
    {
      // In single precision those lack the differences between the middles.
      const Lanes rise = middle - last_middle;
      const Lanes previous = is_single ? (pending + to_previous) + of_column * rise : pending + to_previous;
      pending = is_single ? own - of_column * rise : own;
      for_next = to_next;
      last_middle = middle;
      return previous;
    }

    /// The sum of the entries toward a column beside.
    Lanes of_column;
    Lanes for_next{}, pending{}, last_middle{};
  };

  /// Inside a cube, with the even and the odd parts of the values across each column of nine. A node then needs
  /// only its own column, and two sums that its neighbours have made.
  template <typename Put>
  static void gather_by_columns(const Lanes *stencil, const Neighbours<Tiling, const Lanes *> &from,
                                const int last, const Put &put)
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
    AlongRow along{of_even[0] + 2 * ((of_even[1] + of_even[2]) + (of_even[3] + of_even[4]))};
    const auto column = [&](const int i)
    {
      const Lanes middle = from.rows[4][i];
      Lanes own = along.for_next + of_centre[0] * middle;
      Lanes even = is_single ? Lanes{} : of_even[0] * middle;
      Lanes odd{};
#pragma GCC unroll 4
      for (int r = 1; r < 5; ++r)
      {
        const Lanes sum = seen_from<2>(middle, from.rows[4 + r][i] + from.rows[4 - r][i]);
        own += of_centre[r] * sum;
        even += of_even[r] * sum;
        odd += of_odd[r] * (from.rows[4 + r][i] - from.rows[4 - r][i]);
      }
      return along.step(middle, own, even + odd, even - odd);
    };
    column(0);
    column(1);
    for (int i = 1; i < last; ++i)
      put(InnerNode{i}, column(i + 1));
  }

  /// The same with mirror symmetry. There are no odd parts, and the four corners of a column go together.
  template <typename Put>
  static void gather_by_symmetric_columns(const Lanes *stencil, const Neighbours<Tiling, const Lanes *> &from,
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
    AlongRow along{of_beside[0] + 2 * (of_beside[1] + of_beside[2]) + 4 * of_beside[3]};
    const auto column = [&](const int i)
    {
      const auto at = [&](const int r) { return from.rows[r][i]; };
      const Lanes middle = at(4);
      const Lanes sums[4] = {middle, seen_from<2>(middle, at(3) + at(5)), seen_from<2>(middle, at(1) + at(7)),
                             seen_from<4>(middle, (at(0) + at(2)) + (at(6) + at(8)))};
      Lanes own = along.for_next + of_own[0] * sums[0];
      Lanes beside = of_beside[1] * sums[1];
      if (!is_single)
        beside += of_beside[0] * sums[0];
#pragma GCC unroll 3
      for (int r = 1; r < 4; ++r)
      {
        own += of_own[r] * sums[r];
        if (r > 1)
          beside += of_beside[r] * sums[r];
      }
      return along.step(middle, own, beside, beside);
    };
    column(0);
    column(1);
    for (int i = 1; i < last; ++i)
      put(InnerNode{i}, column(i + 1));
  }

  Product<Tiling> task;
  ZeroLine outside;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
