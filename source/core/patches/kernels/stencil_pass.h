#pragma once

#include "cell_modes.h"
#include "mapped_cells.h"
#include "stored_rows.h"
#include "uniform_rows.h"

// The order in which the rows of a cube are done, whatever form its matrix has.
//
// CG and the smoother update x just before they multiply it. That update waits for memory, and the stencil for
// arithmetic, so the two share one loop: a *lead* row is prepared while a row behind it, all of whose neighbours
// are ready, is multiplied. x then passes through the cache only once.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Whether the stencils of a row reach the other one, or a row after it.
template <typename Tiling>
bool is_needed(const Row &other, const Row &row)
{
  return Tiling::dim > 2 ? other.k <= row.k || (other.k == row.k + 1 && other.j <= row.j + 1)
                         : other.j <= row.j + 1;
}

/// Does the rows with j in [first_j, end_j). The strip before has prepared those up to first_j.
template <typename Rows, typename Tiling, typename Prepare, typename Finish>
[[gnu::flatten, gnu::noinline]] Lanes multiply_strip(const Product<Tiling> &task, const Prepare &prepare,
                                                     const Finish &finish, const int first_j, const int end_j)
{
  Rows rows(task);
  const Tiling tiling = task.tiling;
  const long end = tiling.n_nodes();
  const int first_lead_j = first_j == 0 ? 0 : first_j + 1;
  const int end_lead_j = end_j > tiling.n ? end_j : end_j + 1;
  Row lead = tiling.row(first_lead_j, 0, tiling.node({0, first_lead_j, 0}));
  const auto prepare_lead = [&]
  {
    return [at_node = prepare(lead), sums = task.y + lead.start](const auto i)
    {
      at_node(i);
      if (Rows::adds_to_y)
        store(sums + i, Lanes{}, false);
    };
  };

  Lanes product{};
  for (Row row = tiling.row(first_j, 0, tiling.node({0, first_j, 0})); row.start < end;
       row = tiling.next(row, first_j, end_j))
  {
    for (; lead.start < end && is_needed<Tiling>(lead, row); lead = tiling.next(lead, first_lead_j, end_lead_j))
    {
      const auto at_node = prepare_lead();
      for (int i = 0; i <= lead.last; ++i)
        at_node(i);
    }
    if (lead.start < end)
    {
      product += rows.multiply(row, prepare_lead());
      lead = tiling.next(lead, first_lead_j, end_lead_j);
    }
    else
      product += rows.multiply(row, [](int /*i*/) {});
    finish(row);
  }
  if (task.is_streaming)
    finish_stores();
  return product;
}

template <typename Tiling, typename Prepare, typename Finish>
Lanes multiply_uniform(const Product<Tiling> &task, const Prepare &prepare, const Finish &finish)
{
  // Three whole planes of a large cube do not stay in the second-level cache, so it is done in strips of rows.
  const int n = task.tiling.n;
  const int width = Tiling::dim == 3 && n > 32 ? 16 : n;
  const bool is_rectangular = Tiling::dim == 3 && has_mirror_symmetry<Tiling>(task.stencils);
  Lanes product{};
  for (int j = 0; j < n; j += width)
  {
    const int end_j = j + width < n ? j + width : n + 1;
    product += is_rectangular
                   ? multiply_strip<UniformRows<Tiling, Tiling::dim == 3>>(task, prepare, finish, j, end_j)
                   : multiply_strip<UniformRows<Tiling, false>>(task, prepare, finish, j, end_j);
  }
  return product;
}

/// Before x is read on a row, prepare(row) gives a function that is called for each of its nodes. finish(row) is
/// called once y is done there. Returns x'y.
template <int dim, typename Prepare, typename Finish>
Lanes multiply(const Product<RegularTiling<dim, false>> &task, const Prepare &prepare, const Finish &finish)
{
  using Tiling = RegularTiling<dim, false>;
  const int end_j = task.tiling.n + 1;
  switch (task.stencils.form)
  {
  case Form::stored:
    return multiply_strip<StoredRows<Tiling>>(task, prepare, finish, 0, end_j);
  case Form::by_cells:
    return multiply_strip<CellRows<Tiling, false>>(task, prepare, finish, 0, end_j);
  case Form::by_cells_with_reaction:
    return multiply_strip<CellRows<Tiling, true>>(task, prepare, finish, 0, end_j);
  case Form::mapped:
    if constexpr (Tiling::dim == 2)
      return multiply_strip<MappedRows<Tiling>>(task, prepare, finish, 0, end_j);
    break;
  case Form::uniform:
  case Form::high_order:
    break;
  }
  return multiply_uniform(task, prepare, finish);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
