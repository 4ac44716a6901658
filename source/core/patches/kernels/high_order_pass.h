#pragma once

#include "cube_passes.h"
#include "high_order_cell.h"

// What CubePasses needs to run on a higher degree: the product, and the transfers to degree 1 on the same cells.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Only the work on the cells is compiled for each degree.
template <int dimension>
struct HighOrderTiling : RegularTiling<dimension, false>
{
  RegularTiling<dimension, false> coarser() const { return {this->n / degree}; }

  /// The weight of the upper end of a cell at a node, given by its place along a patch.
  Number share(const int i) const { return line_element::nodes[degree][i % degree]; }

  int degree;
  void (*multiply_row)(int n, const Stencils &stencils, int j, int k, const Lanes *x, Lanes *y);
};

template <int dim, int degree>
constexpr HighOrderTiling<dim> high_order_tiling()
{
  return {{}, degree, HighOrderCell<dim, degree>::multiply_row};
}

/// The one object of a class for this dimension and degree, or null.
template <typename Interface, template <int, int> class Set>
const Interface *set_of_degree(const int dimension, const int degree)
{
  static constexpr Set<2, 2> squares_2{};
  static constexpr Set<2, 3> squares_3{};
  static constexpr Set<2, 4> squares_4{};
  static constexpr Set<3, 2> cubes_2{};
  static constexpr Set<3, 3> cubes_3{};
  static constexpr Set<3, 4> cubes_4{};
  const Interface *const sets[2][highest_degree - 1] = {{&squares_2, &squares_3, &squares_4},
                                                        {&cubes_2, &cubes_3, &cubes_4}};
  return dimension > 1 && degree > 1 && degree <= highest_degree ? sets[dimension - 2][degree - 2] : nullptr;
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
               [&](const Row &row)
               {
                 for_each_node_of(row,
                                  [at_node = prepare(row), sums = task.y + row.start](const auto i)
                                  {
                                    at_node(i);
                                    store(sums + i, Lanes{}, false);
                                  });
               });
      tiling.multiply_row(tiling.n, task.stencils, j, k, task.x, task.y);
      for_rows(low, high - Position{0, j + 1 < n_cells ? 1 : 0, k + 1 < n_cells ? 1 : 0},
               [&](const Row &row)
               {
                 Lanes in_row{};
                 for (long node = row.start; node <= row.start + row.last; ++node)
                   in_row += task.x[node] * task.y[node];
                 product += in_row;
                 finish(row);
               });
    }
  return product;
}

/// The rows of degree 1 that a row lies amid, with their weights. The last in memory comes first.
struct RowsAround
{
  template <int dim>
  RowsAround(const HighOrderTiling<dim> fine, const Row &row)
  {
    const int p = fine.degree;
    for (int up_k = row.k % p > 0 ? 1 : 0; up_k >= 0; --up_k)
      for (int up_j = row.j % p > 0 ? 1 : 0; up_j >= 0; --up_j, ++count)
      {
        starts[count] = fine.coarser().node({0, row.j / p + up_j, row.k / p + up_k});
        weights[count] = (up_j == 1 ? fine.share(row.j) : 1 - fine.share(row.j)) *
                         (up_k == 1 ? fine.share(row.k) : 1 - fine.share(row.k));
      }
  }

  int count = 0;
  long starts[4] = {};
  Number weights[4] = {};
};

template <int dim>
void interpolate_row(const HighOrderTiling<dim> fine, const Row &row, const Lanes *coarse, Lanes *__restrict line)
{
  const RowsAround around(fine, row);
  const auto mean = [&](const int i)
  {
    Lanes sum{};
    for (int r = 0; r < (dim > 2 ? 4 : 2); ++r)
      sum += around.weights[r] * coarse[around.starts[r] + i];
    return sum;
  };
  const int p = fine.degree;
  const Number shares[highest_degree] = {0, fine.share(1), fine.share(2), fine.share(3)};
  Lanes left = mean(0);
  for (int i = 0, n_cells = fine.n / p; i < n_cells; ++i)
  {
    const Lanes right = mean(i + 1);
    for (int m = 0; m < p; ++m)
      line[i * p + m] = left + shares[m] * (right - left);
    left = right;
  }
  line[fine.n] = left;
}

template <int dim, typename Values>
void restrict_row(const HighOrderTiling<dim> fine, const Row &row, const Values &value_at, Lanes *coarse)
{
  const RowsAround around(fine, row);
  const int p = fine.degree, n_cells = fine.n / p;
  const bool overwrites = (row.j == 0 || row.j % p == 1) && (row.k == 0 || row.k % p == 1);
  const auto add = [&](const int i, const Lanes sum)
  {
    Lanes &first = coarse[around.starts[0] + i];
    first = (overwrites ? Lanes{} : first) + around.weights[0] * sum;
    for (int r = 1; r < around.count; ++r)
      coarse[around.starts[r] + i] += around.weights[r] * sum;
  };
  const Number shares[highest_degree] = {0, fine.share(1), fine.share(2), fine.share(3)};
  Lanes left = value_at(0);
  for (int i = 0; i < n_cells; ++i)
  {
    Lanes right{};
    for (int m = 1; m < p; ++m)
    {
      const Lanes value = value_at(InnerNode{i * p + m});
      left += shares[p - m] * value;
      right += shares[m] * value;
    }
    add(i, left);
    left = right + (i + 1 < n_cells ? value_at(InnerNode{(i + 1) * p}) : value_at(fine.n));
  }
  add(n_cells, left);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
