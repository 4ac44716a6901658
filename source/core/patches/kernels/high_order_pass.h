#pragma once

#include "cube_passes.h"
#include "degree_transfers.h"
#include "high_order_cell.h"

// What CubePasses needs to run on a higher degree: the product, and the transfers to degree 1.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Only the work on the cells and along the rows is compiled for each degree.
template <int dimension>
struct HighOrderTiling : RegularTiling<dimension, false>
{
  int degree;
  void (*multiply_row)(int n, const Stencils &stencils, int j, int k, const Lanes *x, Lanes *y);
  void (*interpolate)(int n, const Row &row, const Lanes *coarse, Lanes *line);
  void (*restrict)(int n, const Row &row, const Lanes *line, Lanes *coarse);
};

template <int dim, int degree, int parts>
constexpr HighOrderTiling<dim> high_order_tiling()
{
  using Transfers = DegreeTransfers<dim, degree, parts>;
  return {{}, degree, HighOrderCell<dim, degree>::multiply_row, Transfers::interpolate, Transfers::restrict};
}

/// The one object of a class for this dimension and degree, above 1.
template <typename Interface, template <int, int> class Set, int dim>
const Interface *set_of_degree(const int degree, const Below below)
{
  static constexpr Set<dim, 2> second(high_order_tiling<dim, 2, 1>());
  static constexpr Set<dim, 3> third(high_order_tiling<dim, 3, 1>()),
      third_on_halves(high_order_tiling<dim, 3, 2>());
  static constexpr Set<dim, 4> fourth(high_order_tiling<dim, 4, 1>()),
      fourth_on_halves(high_order_tiling<dim, 4, 2>());
  const Interface *const sets[2][highest_degree - 1] = {{&second, &third, &fourth},
                                                        {nullptr, &third_on_halves, &fourth_on_halves}};
  return sets[below == Below::half_cells ? 1 : 0][degree - 2];
}

/// Or null.
template <typename Interface, template <int, int> class Set>
const Interface *set_of_degree(const int dimension, const int degree, const Below below)
{
  if (dimension < 2 || degree < 2 || degree > highest_degree)
    return nullptr;
  return dimension == 2 ? set_of_degree<Interface, Set, 2>(degree, below)
                        : set_of_degree<Interface, Set, 3>(degree, below);
}

/// It also clears y there. Inside its caller the loop would not have registers for all its pointers.
template <typename Prepare>
[[gnu::noinline, gnu::flatten]] void prepare_row(const Row row, const Prepare &prepare, Lanes *y)
{
  for_each_node_of(row,
                   [at_node = prepare(row), sums = y + row.start](const auto i)
                   {
                     at_node(i);
                     store(sums + i, Lanes{}, false);
                   });
}

/// Two sums go side by side, since each addition waits for the one before.
inline Lanes product_on_row(const Row &row, const Lanes *x, const Lanes *y)
{
  const long end = row.start + row.last + 1;
  Lanes even{}, odd{};
  long node = row.start;
  for (; node + 1 < end; node += 2)
  {
    even += x[node] * y[node];
    odd += x[node + 1] * y[node + 1];
  }
  return node < end ? even + (odd + x[node] * y[node]) : even + odd;
}

/// As for degree 1, but a row of cells at a time: their nodes are prepared just before it, and finished just
/// after.
template <int dim, typename Prepare, typename Finish>
[[gnu::flatten]] Lanes multiply(const Product<HighOrderTiling<dim>> &task, const Prepare &prepare,
                                const Finish &finish)
{
  const HighOrderTiling<dim> tiling = task.tiling;
  const int p = tiling.degree, n_cells = tiling.n / p;
  const auto for_rows = [&](const Position first, const Position last, const auto &visit)
  {
    for (int k = first.k; k <= (dim > 2 ? last.k : 0); ++k)
      for (int j = first.j; j <= last.j; ++j)
        visit(tiling.row(j, k, tiling.node({0, j, k})));
  };
  Lanes product{};
  for (int k = 0; k < (dim > 2 ? n_cells : 1); ++k)
    for (int j = 0; j < n_cells; ++j)
    {
      const Position low{0, j * p, k * p}, high = low + Position{0, p, p};
      for_rows(low + Position{0, j > 0 ? 1 : 0, k > 0 ? 1 : 0}, high,
               [&](const Row &row) { prepare_row(row, prepare, task.y); });
      tiling.multiply_row(tiling.n, task.stencils, j, k, task.x, task.y);
      for_rows(low, high - Position{0, j + 1 < n_cells ? 1 : 0, k + 1 < n_cells ? 1 : 0},
               [&](const Row &row)
               {
                 product += product_on_row(row, task.x, task.y);
                 finish(row);
               });
    }
  return product;
}

template <int dim>
void interpolate_row(const HighOrderTiling<dim> &fine, const Row &row, const Lanes *coarse, Lanes *line)
{
  fine.interpolate(fine.n, row, coarse, line);
}

template <int dim, typename Values>
void restrict_row(const HighOrderTiling<dim> &fine, const Row &row, const Values &value_at, Lanes *coarse)
{
  Line line;
  for_each_node_of(row, [&](const auto i) { line[i] = value_at(i); });
  fine.restrict(fine.n, row, line, coarse);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
