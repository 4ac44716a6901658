#pragma once

#include "cell_modes.h"
#include "mapped_cells.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// y = Ax on one batch of cubes, a row at a time, so that other work can be done on each row while it is in the
/// cache.
template <typename Grid>
class StencilPass
{
public:
  StencilPass(const Grid grid, const Stencils stencils, const Lanes *x, Lanes *y, const bool is_streaming = false)
      : grid(grid), stencils(stencils), x(x), y(y), is_streaming(is_streaming)
  {
    for (int i = 0; i <= grid.n + 2; ++i)
      outside[i] = Lanes{};
  }

  /// Before x is read on a row, prepare(row) gives a function that is called for each of its nodes. finish(row) is
  /// called once y is done there. Returns x'y.
  ///
  /// Preparing waits for memory, and the stencil for arithmetic. So the two share one loop, on different rows.
  template <typename Prepare, typename Finish>
  Lanes run(const Prepare &prepare, const Finish &finish)
  {
    if constexpr (Grid::dim == 2)
      if (stencils.is_mapped)
        return run_as<Form::mapped>(prepare, finish, 0, grid.n + 1);
    if (stencils.diffusion.values != nullptr)
      return run_as<Form::by_cells>(prepare, finish, 0, grid.n + 1);
    if (!stencils.is_uniform)
      return run_as<Form::stored>(prepare, finish, 0, grid.n + 1);

    // Three whole planes of a large cube do not stay in the second-level cache, so it is done in strips of rows.
    const int width = Grid::n_offsets == 27 && grid.n > 32 ? 16 : grid.n;
    Lanes product{};
    for (int j = 0; j < grid.n; j += width)
      product += run_strip(prepare, finish, j, j + width < grid.n ? j + width : grid.n + 1);
    return product;
  }

private:
  enum class Form
  {
    uniform,
    /// Uniform, with cells whose edges meet at right angles.
    rectangular,
    stored,
    by_cells,
    mapped
  };

  /// Whether the interior stencil is its own mirror image in each direction, up to rounding.
  bool has_mirror_symmetry() const
  {
    const Lanes *stencil = as_lanes(stencils.values) + Grid::interior_class * Grid::n_offsets;
    Lanes defect{};
    for (int s = 0; s < Grid::n_offsets; ++s)
    {
      const Position o = Grid::offsets.all[s];
      defect += absolute(stencil[s] - stencil[centre + o.i * o.i + 3 * o.j * o.j + 9 * o.k * o.k]);
    }
    return sum_of(defect > 1e-15 * stencil[centre] ? Lanes{} + 1 : Lanes{}) == 0;
  }

  template <typename Prepare, typename Finish>
  Lanes run_strip(const Prepare &prepare, const Finish &finish, const int first_j, const int end_j)
  {
    if constexpr (Grid::n_offsets == 27)
      if (has_mirror_symmetry())
        return run_as<Form::rectangular>(prepare, finish, first_j, end_j);
    return run_as<Form::uniform>(prepare, finish, first_j, end_j);
  }

  /// Does the rows with j in [first_j, end_j). The strip before has prepared those up to first_j.
  template <Form form, typename Prepare, typename Finish>
  [[gnu::flatten, gnu::noinline]] Lanes run_as(const Prepare &prepare, const Finish &finish, const int first_j,
                                               const int end_j)
  {
    const long end = grid.n_nodes();
    Lanes product{};
    const int first_lead_j = first_j == 0 ? 0 : first_j + 1;
    const int end_lead_j = end_j > grid.n ? end_j : end_j + 1;
    Row lead = grid.row(first_lead_j, 0, grid.node({0, first_lead_j, 0}));
    const auto prepare_lead = [&]
    {
      return [at_node = prepare(lead), sums = y + lead.start](const auto i)
      {
        at_node(i);
        if (form == Form::stored || form == Form::by_cells)
          store(sums + i, Lanes{}, false);
      };
    };
    const auto apply_row = [&](const Row &row, const auto &alongside)
    {
      if constexpr (form == Form::uniform || form == Form::rectangular)
        product += gather_row<form>(row, alongside);
      else if constexpr (form == Form::by_cells)
        product += cell_row(row, alongside);
      else if constexpr (form == Form::mapped)
        product += mapped_row(row, alongside);
      else
        product += scatter_row(row, alongside);
    };

    for (Row row = grid.row(first_j, 0, grid.node({0, first_j, 0})); row.start < end;
         row = grid.next(row, first_j, end_j))
    {
      for (; lead.start < end && is_needed(lead, row); lead = grid.next(lead, first_lead_j, end_lead_j))
      {
        const auto at_node = prepare_lead();
        for (int i = 0; i <= lead.last; ++i)
          at_node(i);
      }
      if (lead.start < end)
      {
        apply_row(row, prepare_lead());
        lead = grid.next(lead, first_lead_j, end_lead_j);
      }
      else
        apply_row(row, [](int /*i*/) {});
      finish(row);
    }
    if (is_streaming)
      finish_stores();
    return product;
  }

  static constexpr int centre = Grid::centre;

  static bool is_needed(const Row &other, const Row &row)
  {
    return Grid::dim > 2 ? other.k <= row.k || (other.k == row.k + 1 && other.j <= row.j + 1)
                         : other.j <= row.j + 1;
  }

  /// The rows around one. A line of zeros stands in for those outside the patch, whose coefficients are zero too.
  template <typename Pointer>
  struct Neighbours
  {
    Neighbours(const Grid grid, const Row &row, Pointer values, Lanes *outside)
    {
#pragma GCC unroll 9
      for (int r = 0; r < 9; ++r)
        if (const Position o{0, r % 3 - 1, r / 3 - 1}; (Grid::dim > 1 || o.j == 0) && (Grid::dim > 2 || o.k == 0))
        {
          const Position first{0, row.j + o.j, row.k + o.k};
          rows[r] = grid.has(first) ? values + grid.node(first) : outside + 1;
        }
    }

    auto &at(const int s, const int i) const
    {
      const Position o = Grid::offsets.all[s];
      return rows[4 + o.j + 3 * o.k][i + o.i];
    }

    Pointer rows[9] = {};
  };

  /// Whether an offset from the first or the last node of a row stays within the ends of the row that it leads to.
  template <bool is_first, bool is_last>
  static constexpr bool stays_inside(const int s)
  {
    const Position o = Grid::offsets.all[s];
    return !(is_first && o.i < 0) && !(is_last && o.i > 0);
  }

  template <bool is_first, bool is_last>
  static Lanes gather(const Lanes *stencil, const Neighbours<const Lanes *> &from, const int i)
  {
    Lanes sums[3] = {};
#pragma GCC unroll 27
    for (int s = 0; s < Grid::n_offsets; ++s)
      if (stays_inside<is_first, is_last>(s))
        sums[s % 3] += stencil[s] * from.at(s, i);
    return sums[0] + sums[1] + sums[2];
  }

  /// Inside a cube, with the even and the odd parts of the values across each column of nine. A node then needs
  /// only its own column, and two sums that its neighbours have made.
  template <typename Put>
  static void gather_by_columns(const Lanes *stencil, const Neighbours<const Lanes *> &from, const int last,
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
  static void gather_by_symmetric_columns(const Lanes *stencil, const Neighbours<const Lanes *> &from,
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

  template <Form form, typename Ahead>
  Lanes gather_row(const Row &row, const Ahead ahead)
  {
    const Neighbours<const Lanes *> from(grid, row, x, outside);
    const auto stencil = [&](const int node_class)
    { return as_lanes(stencils.values) + node_class * Grid::n_offsets; };
    Lanes *__restrict target = y + row.start;
    const bool streams = is_streaming;
    Lanes product{};
    const auto put = [&](const auto i, const Lanes sum)
    {
      ahead(i);
      store(target + i, sum, streams);
      product += sum * from.at(centre, i);
    };

    const int last = row.last;
    put(0, gather<true, false>(stencil(row.first_class), from, 0));
    if (Grid::is_interior(row) && form == Form::rectangular)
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

  /// A stored entry serves both its nodes at once, so that it is read from memory only once. The nodes behind have
  /// then made their contributions to this one.
  template <bool is_first, bool is_last>
  static Lanes scatter(const Lanes *__restrict entries, const Neighbours<const Lanes *> &from,
                       const Neighbours<Lanes *> &to, const int i)
  {
    const Lanes value = from.at(centre, i);
    Lanes sums[2] = {entries[0] * value, {}};
#pragma GCC unroll 14
    for (int s = 0; s <= centre; ++s)
    {
      prefetch(entries + s);
      if (s > 0 && stays_inside<is_first, is_last>(centre + s))
      {
        const Lanes entry = entries[s];
        sums[s % 2] += entry * from.at(centre + s, i);
        to.at(centre + s, i) += entry * value;
      }
    }
    return value * (to.at(centre, i) += sums[0] + sums[1]);
  }

  template <typename Ahead>
  Lanes scatter_row(const Row &row, const Ahead ahead)
  {
    const Neighbours<const Lanes *> from(grid, row, x, outside);
    const Neighbours<Lanes *> to(grid, row, y, outside);
    const Lanes *entries = as_lanes(stencils.values) + row.start * Grid::n_stored;
    const int last = row.last;
    ahead(0);
    Lanes product = scatter<true, false>(entries, from, to, 0);
    for (int i = 1; i < last; ++i)
    {
      ahead(InnerNode{i});
      product += scatter<false, false>(entries + i * Grid::n_stored, from, to, i);
    }
    ahead(last);
    return product + scatter<false, true>(entries + last * Grid::n_stored, from, to, last);
  }

  template <typename Ahead>
  Lanes cell_row(const Row &row, const Ahead ahead)
  {
    constexpr int dim = Grid::dim;
    if (row.j == grid.n || row.k == grid.n)
    {
      Lanes product{};
      for (int i = 0; i <= grid.n; ++i)
      {
        ahead(i);
        product += x[row.start + i] * y[row.start + i];
      }
      return product;
    }
    const Lanes *from[1 << (dim - 1)];
    Lanes *to[1 << (dim - 1)];
    for (int r = 0; r < 1 << (dim - 1); ++r)
    {
      from[r] = x + grid.node({0, row.j + r % 2, row.k + r / 2});
      to[r] = y + (from[r] - x);
    }
    const long first_cell = Grid{grid.n - 1}.node({0, row.j, row.k});
    return stencils.reaction.values != nullptr
               ? apply_cell_row<dim, true>(grid.n, stencils, first_cell, from, to, ahead)
               : apply_cell_row<dim, false>(grid.n, stencils, first_cell, from, to, ahead);
  }

  template <typename Ahead>
  Lanes mapped_row(const Row &row, const Ahead ahead)
  {
    const Lanes *low = x + row.start;
    const Lanes *high = low + grid.n + 1;
    Lanes product{};
    const auto put = [&, target = y + row.start, streams = is_streaming](const auto i, const Lanes from_above)
    {
      ahead(i);
      const Lanes sum = from_below[i] + from_above;
      store(target + i, sum, streams);
      product += sum * low[i];
    };
    for (int i = 0; row.j == 0 && i <= row.last; ++i)
      from_below[i] = Lanes{};
    for (int i = 0; row.j == grid.n && i <= row.last; ++i)
      put(i, Lanes{});
    if (row.j == grid.n)
      return product;

    const MappedCells cells(grid.n, stencils, row.j);
    Lanes from_left[2] = {};
    const auto do_cell = [&](const auto i)
    {
      Lanes u[4] = {low[i], low[i + 1], high[i], high[i + 1]};
      cells.apply(i, u);
      put(i, from_left[0] + u[0]);
      from_below[i] = from_left[1] + u[2];
      from_left[0] = u[1];
      from_left[1] = u[3];
    };
    do_cell(0);
    for (int i = 1, last = row.last; i < last; ++i)
      do_cell(InnerNode{i});
    put(row.last, from_left[0]);
    from_below[row.last] = from_left[1];
    return product;
  }

  Grid grid;
  Stencils stencils;
  const Lanes *x;
  Lanes *y;
  bool is_streaming;
  Lanes outside[most_cells + 3];
  /// What the last row of mapped cells gave to its upper nodes.
  Line from_below;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
