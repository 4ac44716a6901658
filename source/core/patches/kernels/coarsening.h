#pragma once

#include "tiling.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// The Galerkin product on stored stencils: entry (I, I + S) is the sum of w(a) w(a + s - 2S) A(2I + a, 2I + a +
/// s) over the offsets a and s, where w is the coarse basis function. The sums are unrolled when this is compiled.
template <typename Tiling>
class StencilCoarsener
{
public:
  static void coarsen(const Tiling fine, const Lanes *stencils, Lanes *coarse_stencils)
  {
    fine.coarser().for_each_row(
        [&](const Row &row)
        {
          for (int i = 0; i <= row.last; ++i)
          {
            Lanes weighted[n_reached] = {};
            add_rows(fine, stencils, Position{i, row.j, row.k} * 2, weighted);
            Lanes *target = coarse_stencils + (row.start + i) * Tiling::n_stored;
            for (int s = 0; s <= centre; ++s)
            {
              const Position at = Tiling::offsets.all[centre + s] * 2;
              Lanes sum{};
#pragma GCC unroll 27
              for (int b = 0; b < Tiling::n_offsets; ++b)
                if (const Position reached = at + Tiling::offsets.all[b]; is_reached(reached))
                  sum += hat(b) * weighted[place(reached)];
              target[s] = fine.has(Position{i, row.j, row.k} * 2 + at) ? sum : Lanes{};
            }
          }
        });
  }

private:
  static constexpr int centre = Tiling::centre;
  static constexpr int n_reached = power(5, Tiling::dim);

  static constexpr double hat(const int s)
  {
    const Position o = Tiling::offsets.all[s];
    return Tiling::is_simplex ? (s == centre ? 1 : 0.5)
                              : (o.i == 0 ? 1 : 0.5) * (o.j == 0 ? 1 : 0.5) * (o.k == 0 ? 1 : 0.5);
  }

  static constexpr bool is_reached(const Position o)
  {
    return o.i * o.i <= 4 && o.j * o.j <= 4 && o.k * o.k <= 4;
  }

  static constexpr int place(const Position o)
  {
    return n_reached / 2 + o.i + 5 * o.j + 25 * o.k;
  }

  /// The row of P'A at a coarse node, which reaches two fine nodes far.
  static void add_rows(const Tiling fine, const Lanes *stencils, const Position at, Lanes *weighted)
  {
    for (int a = 0; a < Tiling::n_offsets; ++a)
    {
      const Position node = at + Tiling::offsets.all[a];
      if (!fine.has(node))
        continue;
      const double weight = hat(a);
      const Lanes *own = stencils + fine.node(node) * Tiling::n_stored;
      Lanes *sums = weighted + place(Tiling::offsets.all[a]);
      sums[0] += weight * own[0];
#pragma GCC unroll 13
      for (int s = 1; s <= centre; ++s)
      {
        const Position o = Tiling::offsets.all[centre + s];
        sums[place(o) - n_reached / 2] += weight * own[s];
        if (fine.has(node - o))
          sums[n_reached / 2 - place(o)] += weight * stencils[fine.node(node - o) * Tiling::n_stored + s];
      }
    }
  }
};
} // namespace strata::kernels::STRATA_KERNEL_SET
