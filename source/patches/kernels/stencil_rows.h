#pragma once

#include "lattice.h"

// y = Ax on one row. Each function returns x'y over the row.
namespace strata::kernels::STRATA_KERNEL_SET
{
template <int dim>
Lanes apply_uniform_row(const Lattice<dim> lattice, const Row &row, const Lanes *table, const Lanes *x,
                        Lanes *__restrict y)
{
  constexpr int n_offsets = Lattice<dim>::n_offsets;
  constexpr int n_neighbours = n_offsets / 3;
  const int n = lattice.n;

  // Any row can stand in for one outside the patch, whose coefficients are zero.
  const Lanes *neighbours[n_neighbours];
  for (int r = 0; r < n_neighbours; ++r)
  {
    const int j = row.j + (dim > 1 ? offset_along(r, 0) : 0);
    const int k = row.k + (dim > 2 ? offset_along(r, 1) : 0);
    neighbours[r] = x + (j < 0 || j > n || k < 0 || k > n ? row.start : lattice.node(0, j, k));
  }

  Lanes product{};
  const auto apply_at = [&](const Lanes *stencil, const int left, const int i, const int right)
  {
    Lanes sums[3] = {};
#pragma GCC unroll 9
    for (int r = 0; r < n_neighbours; ++r, stencil += 3)
    {
      sums[0] += stencil[0] * neighbours[r][left];
      sums[1] += stencil[1] * neighbours[r][i];
      sums[2] += stencil[2] * neighbours[r][right];
    }
    const Lanes sum = sums[0] + sums[1] + sums[2];
    y[row.start + i] = sum;
    product += sum * neighbours[n_neighbours / 2][i];
  };

  const Lanes *stencils = table + static_cast<long>(row.first_class) * n_offsets;
  apply_at(stencils, 0, 0, 1);
  for (int i = 1; i < n; ++i)
    apply_at(stencils + n_offsets, i - 1, i, i + 1);
  apply_at(stencils + 2L * n_offsets, n - 1, n, n);
  return product;
}

/// An offset that leaves the patch sideways wraps round to a node whose entry is zero. Only those that leave the
/// array need a check.
template <int dim, bool is_near_end>
Lanes apply_stored_row(const Lattice<dim> lattice, const Row &row, const Lanes *stencils, const Lanes *x,
                       Lanes *__restrict y)
{
  constexpr int centre = Lattice<dim>::centre;
  const long n_nodes = lattice.n_nodes();
  Lanes product{};
  for (long m = row.start; m <= row.start + lattice.n; ++m)
  {
    Lanes ahead = stencils[m] * x[m];
    Lanes behind{};
#pragma GCC unroll 13
    for (int s = 1; s <= centre; ++s)
    {
      const long distance = lattice.distance(centre + s);
      const Lanes *entries = stencils + s * n_nodes;
      if (!is_near_end || m + distance < n_nodes)
        ahead += entries[m] * x[m + distance];
      if (!is_near_end || m >= distance)
        behind += entries[m - distance] * x[m - distance];
    }
    y[m] = ahead + behind;
    product += y[m] * x[m];
  }
  return product;
}

template <int dim>
Lanes apply_row(const Lattice<dim> lattice, const Row &row, const Stencils stencils, const Lanes *x, Lanes *y)
{
  const Lanes *values = as_lanes(stencils.values);
  if (stencils.is_uniform)
    return apply_uniform_row(lattice, row, values, x, y);
  const long reach = lattice.distance(Lattice<dim>::n_offsets - 1);
  if (row.start < reach || row.start + lattice.n + reach >= lattice.n_nodes())
    return apply_stored_row<dim, true>(lattice, row, values, x, y);
  return apply_stored_row<dim, false>(lattice, row, values, x, y);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
