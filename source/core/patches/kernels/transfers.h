#pragma once

#include "tiling.h"

// The interpolation P on a cube, from the tiling with half as many cells, and its transpose.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// line = one row of P coarse
template <int dim>
void interpolate_row(const RegularTiling<dim, false> fine, const Row &row, const Lanes *coarse,
                     Lanes *__restrict line)
{
  // The row lies amid four coarse rows, some of which may be the same.
  const auto tiling = fine.coarser();
  const Lanes *a = coarse + tiling.node({0, row.j / 2, row.k / 2});
  const Lanes *b = coarse + tiling.node({0, (row.j + 1) / 2, row.k / 2});
  const Lanes *c = coarse + tiling.node({0, row.j / 2, (row.k + 1) / 2});
  const Lanes *d = coarse + tiling.node({0, (row.j + 1) / 2, (row.k + 1) / 2});
  const auto mean = [&](const int i)
  { return dim == 3 ? 0.25 * ((a[i] + b[i]) + (c[i] + d[i])) : 0.5 * (a[i] + b[i]); };
  Lanes left = line[0] = mean(0);
  for (int i = 1; i <= tiling.n; ++i)
  {
    prefetch(d + i);
    const Lanes right = mean(i);
    line[2L * i - 1] = 0.5 * (left + right);
    line[2L * i] = left = right;
  }
}

/// Adds what one row gives to P' v. The rows must come in order, since the first ones overwrite. value_at(i) is
/// called once for each node, in order.
template <int dim, typename Values>
void restrict_row(const RegularTiling<dim, false> fine, const Row &row, const Values &value_at, Lanes *coarse)
{
  const auto tiling = fine.coarser();
  const int n_j = 1 + row.j % 2;
  const int n_targets = n_j * (1 + row.k % 2);
  // The last of the coarse rows that it goes to comes first here. Only that one can be untouched.
  Lanes *targets[4] = {};
  for (int t = 0; t < n_targets; ++t)
    targets[t] = coarse + tiling.node({0, (row.j + 1) / 2 - t % n_j, (row.k + 1) / 2 - t / n_j});
  const bool overwrites = (row.j == 0 || row.j % 2 == 1) && (row.k == 0 || row.k % 2 == 1);
  const auto add = [&, share = static_cast<Number>(1.0 / n_targets)](const int i, const Lanes sum)
  {
    const Lanes value = share * sum;
    if (overwrites)
      store(targets[0] + i, value, false);
    else
      targets[0][i] += value;
    if (n_targets > 1)
      targets[1][i] += value;
    if (dim > 2 && n_targets > 2)
    {
      targets[2][i] += value;
      targets[3][i] += value;
    }
  };

  const Lanes first = value_at(0);
  Lanes before = 0.5 * value_at(InnerNode{1});
  add(0, first + before);
  for (int i = 1; i < tiling.n; ++i)
  {
    const Lanes middle = value_at(InnerNode{2 * i});
    const Lanes after = 0.5 * value_at(InnerNode{2 * i + 1});
    add(i, (before + middle) + after);
    before = after;
  }
  add(tiling.n, before + value_at(fine.n));
}
} // namespace strata::kernels::STRATA_KERNEL_SET
