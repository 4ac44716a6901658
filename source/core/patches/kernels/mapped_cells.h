#pragma once

#include "rows.h"

// The stiffness of a bilinear quadrilateral, straight from its map. With the tangents a(eta) and b(xi), the energy
// density is omega ((u_eta - rho u_xi)^2 / D + D u_xi^2), where rho = a.b / a.a and D = (a x b) / a.a. Both are
// linear along a line of Gauss points, so a patch needs to store nothing but omega.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// One row of the cells of a patch.
class MappedCells
{
public:
  MappedCells(const int n, const Stencils stencils, const int j)
      : omega(as_lanes(stencils.diffusion.values) + 1L * j * n * stencils.diffusion.points_per_cell),
        omega_step(stencils.diffusion.points_per_cell)
  {
    const Lanes *corners = as_lanes(stencils.values);
    Lanes m1[2];
    Lanes m2[2];
    Lanes m3[2]; // The map is m1 xi + m2 eta + m3 xi eta.
    for (int c = 0; c < 2; ++c)
    {
      m1[c] = corners[2 + c] - corners[c];
      m2[c] = corners[4 + c] - corners[c];
      m3[c] = (corners[6 + c] - corners[4 + c]) - m1[c];
    }
    const Number width = 1.0 / n;
    for (int g = 0; g < 2; ++g)
    {
      const Number eta = (j + gauss_points[g]) * width;
      const Lanes a[2] = {m1[0] + eta * m3[0], m1[1] + eta * m3[1]};
      const Lanes scale = 1 / (a[0] * a[0] + a[1] * a[1]);
      GaussLine &line = lines[g];
      line.rho_slope = width * scale * (a[0] * m3[0] + a[1] * m3[1]);
      line.d_slope = 4 * width * scale * (a[0] * m3[1] - a[1] * m3[0]);
      for (int f = 0; f < 2; ++f)
      {
        line.rho[f] = scale * (a[0] * m2[0] + a[1] * m2[1]) + gauss_points[f] * line.rho_slope;
        line.d[f] = 4 * scale * (a[0] * m2[1] - a[1] * m2[0]) + gauss_points[f] * line.d_slope;
      }
    }
  }

  /// Replaces the values at the vertices of cell i by their product with its matrix.
  void apply(const int i, Lanes (&u)[4]) const
  {
    const Lanes *coefficient = omega + 1L * i * omega_step;
    prefetch(coefficient);
    const Lanes along_xi = u[1] - u[0];
    const Lanes along_eta = u[2] - u[0];
    const Lanes twist = (u[3] - u[2]) - along_xi;
    const Lanes u_eta[2] = {along_eta + gauss_points[0] * twist, along_eta + gauss_points[1] * twist};
    const Number place = i;
    Lanes flux_xi[2];
    Lanes across[2][2];
#pragma GCC unroll 2
    for (int g = 0; g < 2; ++g)
    {
      const GaussLine &line = lines[g];
      const Lanes u_xi = along_xi + gauss_points[g] * twist;
      const Lanes d[2] = {line.d[0] + place * line.d_slope, line.d[1] + place * line.d_slope};
      // One division serves two points.
      const Lanes quotient = *coefficient / (d[0] * d[1]);
      flux_xi[g] = (*coefficient * (1.0 / 16)) * (d[0] + d[1]) * u_xi;
#pragma GCC unroll 2
      for (int f = 0; f < 2; ++f)
      {
        const Lanes rho = line.rho[f] + place * line.rho_slope;
        across[g][f] = quotient * (d[1 - f] * (u_eta[f] - rho * u_xi));
        flux_xi[g] -= rho * across[g][f];
      }
    }
    const Lanes flux_eta[2] = {across[0][0] + across[1][0], across[0][1] + across[1][1]};
    u[3] = gauss_points[0] * (flux_xi[0] + flux_eta[0]) + gauss_points[1] * (flux_xi[1] + flux_eta[1]);
    u[1] = (flux_xi[0] + flux_xi[1]) - u[3];
    u[2] = (flux_eta[0] + flux_eta[1]) - u[3];
    u[0] = -(u[1] + (flux_eta[0] + flux_eta[1]));
  }

  static void add_diagonal(const int n, const Stencils stencils, Lanes *entries)
  {
    for (int j = 0; j < n; ++j)
    {
      const MappedCells cells(n, stencils, j);
      for (int i = 0; i < n; ++i)
#pragma GCC unroll 4
        for (int v = 0; v < 4; ++v)
        {
          Lanes u[4] = {};
          u[v] += 1;
          cells.apply(i, u);
          entries[(j + v / 2) * (n + 1L) + i + v % 2] += u[v];
        }
    }
  }

private:
  /// rho and 4 D at the two points of the first cell, and what each further cell adds. A point weighs 1/4.
  struct GaussLine
  {
    Lanes rho[2], rho_slope;
    Lanes d[2], d_slope;
  };

  const Lanes *omega;
  int omega_step;
  GaussLine lines[2];
};

/// Form::mapped. The rows must come in their order.
template <typename Tiling>
class MappedRows
{
public:
  static constexpr bool adds_to_y = false;

  explicit MappedRows(const Product<Tiling> &task) : task(task) {}

  template <typename Ahead>
  Lanes multiply(const Row &row, const Ahead ahead)
  {
    const Lanes *low = task.x + row.start;
    const Lanes *high = low + task.tiling.n + 1;
    Lanes product{};
    const auto put =
        [&, target = task.y + row.start, streams = task.is_streaming](const auto i, const Lanes from_above)
    {
      ahead(i);
      const Lanes sum = from_below[i] + from_above;
      store(target + i, sum, streams);
      product += sum * low[i];
    };
    for (int i = 0; row.j == 0 && i <= row.last; ++i)
      from_below[i] = Lanes{};
    for (int i = 0; row.j == task.tiling.n && i <= row.last; ++i)
      put(i, Lanes{});
    if (row.j == task.tiling.n)
      return product;

    const MappedCells cells(task.tiling.n, task.stencils, row.j);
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

private:
  Product<Tiling> task;
  /// What the last row of cells gave to its upper nodes.
  Line from_below;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
