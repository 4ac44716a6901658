#pragma once

#include "tiling.h"

// What the forms of a cube's matrix share. Each form is a class that multiplies one row at a time:
//
//   Lanes multiply(row, ahead)   returns x'y over the row, and calls ahead(i) once for each of its nodes.
//   adds_to_y                    says that it adds to rows that lie ahead, which must be cleared before.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// y = Ax on one batch of cubes.
template <typename Tiling>
struct Product
{
  Tiling tiling;
  Stencils stencils;
  const Lanes *x;
  Lanes *y;
  /// Whether y may go straight to memory.
  bool is_streaming;
};

template <typename Visitor>
void for_each_node_of(const Row &row, const Visitor &visit)
{
  visit(0);
  for (int i = 1, last = row.last; i < last; ++i)
    visit(InnerNode{i});
  visit(row.last);
}

/// Stands in for the rows outside a patch, with a node more at each end.
struct ZeroLine
{
  explicit ZeroLine(const int n)
  {
    for (int i = 0; i <= n + 2; ++i)
      values[i] = Lanes{};
  }

  Lanes values[most_cells + 3];
};

/// The rows around one. The coefficients of those outside the patch are zero.
template <typename Tiling, typename Pointer>
struct Neighbours
{
  Neighbours(const Tiling tiling, const Row &row, Pointer values, Lanes *outside)
  {
#pragma GCC unroll 9
    for (int r = 0; r < 9; ++r)
      if (const Position o{0, r % 3 - 1, r / 3 - 1};
          (Tiling::dim > 1 || o.j == 0) && (Tiling::dim > 2 || o.k == 0))
      {
        const Position first{0, row.j + o.j, row.k + o.k};
        rows[r] = tiling.has(first) ? values + tiling.node(first) : outside + 1;
      }
  }

  auto &at(const int s, const int i) const
  {
    const Position o = Tiling::offsets.all[s];
    return rows[4 + o.j + 3 * o.k][i + o.i];
  }

  Pointer rows[9] = {};
};

/// Whether an offset from the first or the last node of a row stays within the ends of the row that it leads to.
template <typename Tiling, bool is_first, bool is_last>
constexpr bool stays_inside(const int s)
{
  const Position o = Tiling::offsets.all[s];
  return !(is_first && o.i < 0) && !(is_last && o.i > 0);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
