#include "multilevel/symmetric_product.h"

#include "algebra/halo.h"
#include "multilevel/row_order.h"

namespace strata
{
namespace
{
/// Edges opposite right angles have exact zeros, which are left out.
int is_kept(const SparseRow &row, const int k)
{
  return static_cast<int>(row.columns[k] < row.index) & static_cast<int>(row.values[k] != 0);
}
} // namespace

SymmetricProduct::SymmetricProduct(const SparseMatrix &matrix) : matrix(matrix)
{
  const std::size_t n = matrix.space().local_size();
  rows.reserve(in_whole_slices(n));
  LocalRows part;
  lower.reserve_groups(matrix.local_rows().columns.size() / slice_height * 5 / 8);
  for (std::size_t first = 0; first < n; first += window)
  {
    const std::size_t end = std::min(first + window, n);
    const std::size_t most = matrix.local_rows().starts[end] - matrix.local_rows().starts[first];
    part.starts.resize(1);
    part.columns.resize(most + 1);
    part.values.resize(most + 1);
    for (std::size_t i = first, next = 0; i < end; ++i, part.starts.push_back(static_cast<int>(next)))
    {
      const SparseRow row = matrix.row(i);
      for (int k = 0; k < row.length; next += is_kept(row, k++))
      {
        part.columns[next] = row.columns[k];
        part.values[next] = row.values[k];
      }
    }
    const RowOrder order = order_by_length(part);
    for (std::size_t s = 0; s < order.n_slices(); ++s)
    {
      const int *slots = &order.rows[s * slice_height];
      int width = 0;
      for (int lane = 0; lane < slice_height; ++lane)
        width = std::max(width, slots[lane] >= 0 ? part.row(slots[lane]).length : 0);
      auto *groups = lower.append(width);
      for (int lane = 0; lane < slice_height; ++lane)
      {
        rows.push_back(static_cast<int>(first) + std::max(slots[lane], 0));
        const SparseRow row = slots[lane] >= 0 ? part.row(slots[lane]) : SparseRow{};
        for (int k = 0; k < row.length; ++k)
        {
          groups[k].places[lane] = row.columns[k];
          groups[k].values[lane] = row.values[k];
        }
      }
    }
  }
  for (const int i : matrix.border_rows())
    for (int k = 0; k < matrix.row(i).length; ++k)
      if (const std::size_t j = matrix.row(i).columns[k]; j >= n)
        across_ranks.push_back({i, static_cast<GlobalIndex>(j - n), matrix.row(i).values[k]});
}

double SymmetricProduct::apply(const Vector &x, Vector &result) const
{
  using Slice = Lanes<double>;
  const Halo &halo = matrix.halo();
  std::vector<double> at_ghosts(halo.ghosts().size());
  halo.fill(x.data(), halo.shared(), at_ghosts.data());

  const double *diagonal = matrix.diagonal_entries().data(), *values = x.data();
  double *sums = result.data();
  Slice of_triangle{};
  double energy = 0;
  for (std::size_t first = 0; first < x.size(); first += window)
  {
    const std::size_t end = std::min(first + window, x.size());
    for (std::size_t i = first; i < end; ++i)
      sums[i] = diagonal[i] * values[i];
    energy += std::transform_reduce(values + first, values + end, sums + first, 0.0);
    for (std::size_t slot = first; slot < end; slot += slice_height)
    {
      const Slice own = Slice::gather(values, &rows[slot]);
      const Slice products = lower.times_and_add_transposed(slot / slice_height, values, own, sums);
      products.add_to(sums, &rows[slot]);
      of_triangle = of_triangle + own * products;
    }
  }
  for (const auto &[i, ghost, value] : across_ranks)
  {
    sums[i] += value * at_ghosts[ghost];
    energy += values[i] * value * at_ghosts[ghost];
  }
  return energy + 2 * of_triangle.sum();
}
} // namespace strata
