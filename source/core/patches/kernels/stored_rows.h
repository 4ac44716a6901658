#pragma once

#include "rows.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Form::stored. Its time goes into reading the entries.
template <typename Tiling>
class StoredRows
{
public:
  static constexpr bool adds_to_y = true;

  explicit StoredRows(const Product<Tiling> &task) : task(task), outside(task.tiling.n) {}

  template <typename Ahead>
  Lanes multiply(const Row &row, const Ahead ahead)
  {
    const Neighbours<Tiling, const Lanes *> from(task.tiling, row, task.x, outside.values);
    const Neighbours<Tiling, Lanes *> to(task.tiling, row, task.y, outside.values);
    const Lanes *entries = as_lanes(task.stencils.values) + row.start * Tiling::n_stored;
    const int last = row.last;
    ahead(0);
    Lanes product = scatter<true, false>(entries, from, to, 0);
    for (int i = 1; i < last; ++i)
    {
      ahead(InnerNode{i});
      product += scatter<false, false>(entries + i * Tiling::n_stored, from, to, i);
    }
    ahead(last);
    return product + scatter<false, true>(entries + last * Tiling::n_stored, from, to, last);
  }

private:
  static constexpr int centre = Tiling::centre;

  /// A stored entry serves both its nodes at once, so that it is read from memory only once. The nodes behind have
  /// then made their contributions to this one.
  template <bool is_first, bool is_last>
  static Lanes scatter(const Lanes *__restrict entries, const Neighbours<Tiling, const Lanes *> &from,
                       const Neighbours<Tiling, Lanes *> &to, const int i)
  {
    const Lanes value = from.at(centre, i);
    Lanes sums[2] = {entries[0] * value, {}};
#pragma GCC unroll 14
    for (int s = 0; s <= centre; ++s)
    {
      prefetch(entries + s);
      if (s > 0 && stays_inside<Tiling, is_first, is_last>(centre + s))
      {
        const Lanes entry = entries[s];
        const Lanes other = seen_from(value, from.at(centre + s, i));
        sums[s % 2] += entry * other;
        to.at(centre + s, i) += entry * (is_single ? -other : value);
      }
    }
    return value * (to.at(centre, i) += sums[0] + sums[1]);
  }

  Product<Tiling> task;
  ZeroLine outside;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
