#pragma once

#include "lattice.h"

// The interpolation P from the lattice with half as many cells, and its transpose.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// On a simplex, node i of a row is the mean of node i / 2 of one coarse row and node (i + 1) / 2 of another.
struct ParentRows
{
  template <typename Grid>
  ParentRows(const Grid fine, const Row &row)
  {
    // In the coordinates j + k and k, one parent rounds down and the other up.
    const int sum = row.j + row.k;
    const long down = fine.coarser().node({0, sum / 2 - row.k / 2, row.k / 2});
    const long up = fine.coarser().node({0, (sum + 1) / 2 - (row.k + 1) / 2, (row.k + 1) / 2});
    floor = sum % 2 == 0 ? down : up;
    ceiling = sum % 2 == 0 ? up : down;
  }

  long floor, ceiling;
};

/// line = one row of P coarse
template <typename Grid>
void interpolate_row(const Grid fine, const Row &row, const Lanes *coarse, Lanes *__restrict line)
{
  if constexpr (Grid::is_simplex)
  {
    const ParentRows parents(fine, row);
    const Lanes *a = coarse + parents.floor;
    const Lanes *b = coarse + parents.ceiling;
    for (int i = 0, last = row.last; i <= last; ++i)
      line[i] = 0.5 * (a[i >> 1] + b[(i + 1) >> 1]);
    return;
  }

  // The row lies amid four coarse rows, some of which may be the same.
  const Grid grid = fine.coarser();
  const Lanes *a = coarse + grid.node({0, row.j / 2, row.k / 2});
  const Lanes *b = coarse + grid.node({0, (row.j + 1) / 2, row.k / 2});
  const Lanes *c = coarse + grid.node({0, row.j / 2, (row.k + 1) / 2});
  const Lanes *d = coarse + grid.node({0, (row.j + 1) / 2, (row.k + 1) / 2});
  const auto mean = [&](const int i)
  { return Grid::dim == 3 ? 0.25 * ((a[i] + b[i]) + (c[i] + d[i])) : 0.5 * (a[i] + b[i]); };
  Lanes left = line[0] = mean(0);
  for (int i = 1; i <= grid.n; ++i)
  {
    prefetch(d + i);
    const Lanes right = mean(i);
    line[2L * i - 1] = 0.5 * (left + right);
    line[2L * i] = left = right;
  }
}

template <typename Grid>
void restrict_simplex_row(const Grid fine, const Row &row, const Lanes *values, Lanes *coarse)
{
  if (row.start == 0)
    for (long node = 0, end = fine.coarser().n_nodes(); node < end; ++node)
      coarse[node] = Lanes{};
  const ParentRows parents(fine, row);
  Lanes *a = coarse + parents.floor;
  Lanes *b = coarse + parents.ceiling;
  Lanes before{};
  int t = 0;
  for (const int last = row.last; 2 * t < last; ++t)
  {
    const Lanes even = 0.5 * values[2L * t];
    b[t] += before + even;
    before = 0.5 * values[2L * t + 1];
    a[t] += even + before;
  }
  const Lanes even = row.last % 2 == 0 ? 0.5 * values[row.last] : Lanes{};
  b[t] += before + even;
  if (row.last % 2 == 0)
    a[t] += even;
}

/// Adds what one row gives to P' fine. The rows must come in order, since the first ones overwrite.
template <typename Grid>
void restrict_row(const Grid fine, const Row &row, const Lanes *values, Lanes *coarse)
{
  if constexpr (Grid::is_simplex)
    return restrict_simplex_row(fine, row, values, coarse);

  const Grid grid = fine.coarser();
  const double share = (row.j % 2 == 0 ? 1 : 0.5) * (row.k % 2 == 0 ? 1 : 0.5);
  Line line;
  line[0] = share * (values[0] + 0.5 * values[1]);
  for (int i = 1; i < grid.n; ++i)
    line[i] = share * (values[2L * i] + 0.5 * (values[2L * i - 1] + values[2L * i + 1]));
  line[grid.n] = share * (values[fine.n] + 0.5 * values[fine.n - 1]);

  for (int k = row.k / 2; k <= (row.k + 1) / 2; ++k)
    for (int j = row.j / 2; j <= (row.j + 1) / 2; ++j)
    {
      Lanes *target = coarse + grid.node({0, j, k});
      if (const bool is_first = (row.j == 0 || row.j < 2 * j) && (row.k == 0 || row.k < 2 * k); is_first)
        for (int i = 0; i <= grid.n; ++i)
        {
          {
            prefetch(target + i);
            target[i] = line[i];
          }
        }
      else
        for (int i = 0; i <= grid.n; ++i)
          target[i] += line[i];
    }
}
} // namespace strata::kernels::STRATA_KERNEL_SET
