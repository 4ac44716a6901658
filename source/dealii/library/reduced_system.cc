#include "dealii/library/reduced_system.h"

#include "algebra/halo.h"
#include "algebra/probe_bits.h"
#include "algebra/renumbering.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <strata/algebra/builders.h>

#include <cmath>
#include <limits>

namespace strata
{
namespace
{
bool is_coupled(const CallerRows &rows, const std::size_t i)
{
  const SparseRow row = rows.row(i);
  for (int k = 0; k < row.length; ++k)
    if (row.values[k] != 0 && rows.column_dofs[row.columns[k]] != rows.row_dofs[i])
      return true;
  return false;
}

Selection select_free_dofs(const CallerRows &rows, const ReducedSystem::ConstraintTest &is_constrained,
                           const Communicator &communicator, std::vector<int> &lone_items)
{
  std::vector<bool> is_free(rows.row_dofs.size(), false);
  for (std::size_t i = 0; i < is_free.size(); ++i)
    if (!is_constrained(rows.row_dofs[i]))
    {
      constexpr std::size_t look_ahead = 16;
      rows.prefetch(std::min(i + look_ahead, is_free.size() - 1), 1);
      is_free[i] = is_coupled(rows, i);
      if (!is_free[i])
        lone_items.push_back(static_cast<int>(i));
    }
  return {rows.row_dofs, is_free, communicator};
}

bool has_many_zeros(const CallerRows &rows)
{
  std::ptrdiff_t excess = 0;
  for (std::size_t i = 0, n = rows.row_dofs.size(); i < n; i += n / 1000 + 1)
  {
    const SparseRow row = rows.row(i);
    excess += 4 * std::count(row.values, row.values + row.length, 0.0) - row.length;
  }
  return excess > 0;
}

void check_diagonal_entry(const double entry, const GlobalIndex dof)
{
  if (!(entry > 0))
    throw InputError("the diagonal entry of row " + std::to_string(dof) +
                     " is not positive. The matrix must be assembled, and positive definite.");
}

/// Compares y'Ax with x'Ay, for vectors that look random and are scaled so that every row counts alike. In the
/// same pass it finds whether all rows sum to zero, and returns that.
bool check_symmetry(const SparseMatrix &matrix, const Vector &diagonal)
{
  const Partition &space = matrix.space();
  std::vector<std::array<double, 2>> pairs;
  pairs.reserve(matrix.n_local_columns());
  for (std::size_t i = 0; i < diagonal.size(); ++i)
  {
    const std::uint64_t bits = probe_bits(space.first() + i);
    const double scale = 0x1p-23 / std::sqrt(diagonal[i]);
    pairs.push_back({scale * (static_cast<double>(bits >> 40U) - 0x1p23),
                     scale * (static_cast<double>(bits >> 16U & 0xFFFFFFU) - 0x1p23)});
  }
  pairs = matrix.halo().extended(std::move(pairs));

  std::array<double, 2> findings{}; // The difference, and the rows that do not sum to zero.
  for (std::size_t i = 0; i < diagonal.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    std::array<double, 2> images{};
    double sum = 0;
    for (int k = 0; k < row.length; ++k)
    {
      images[0] += row.values[k] * pairs[row.columns[k]][0];
      images[1] += row.values[k] * pairs[row.columns[k]][1];
      sum += row.values[k];
    }
    findings[0] += pairs[i][1] * images[0] - pairs[i][0] * images[1];
    findings[1] += std::abs(sum) > 1e-13 * diagonal[i] ? 1 : 0;
  }
  space.communicator().sum_in_place(findings.data(), findings.size());
  if (!(std::abs(findings[0]) <= 1e-7 * std::sqrt(static_cast<double>(space.n_unknowns()))))
    throw InputError("the matrix is not symmetric, or not finite, on the unconstrained DoFs.");
  return findings[1] == 0;
}
} // namespace

ReducedSystem::ReducedSystem(const CallerRows &rows, const ConstraintTest &is_constrained,
                             const Communicator &communicator)
    : selection(select_free_dofs(rows, is_constrained, communicator, lone_items)),
      column_dofs(rows.column_dofs),
      keeps_zeros(!communicator.any(has_many_zeros(rows)))
{
  list_items();
  std::vector<GlobalIndex> unknown_of_item(rows.row_dofs.size(), -1);
  GlobalIndex next = selection.partition()->first();
  for (const int item : unknown_items)
    unknown_of_item[item] = next++;
  map_columns(unknown_of_item, rows);
}

ReducedSystem::ReducedSystem(const std::vector<GlobalIndex> &owned_dofs, const ConstraintTest &is_constrained,
                             const Communicator &communicator)
    : selection(owned_dofs, mapped<bool>(owned_dofs, std::not_fn(is_constrained)), communicator)
{
  list_items();
}

void ReducedSystem::list_items()
{
  unknown_items = selection.items();
  boost::set_difference(consecutive<int>(selection.labels().size()), unknown_items,
                        std::back_inserter(fixed_items));
}

void ReducedSystem::map_columns(const std::vector<GlobalIndex> &unknown_of_item, const CallerRows &rows)
{
  const std::vector<GlobalIndex> unknowns = selection.fetch_indices(unknown_of_item, rows.column_dofs);
  LocalColumns columns(*selection.partition());
  column_map.resize(unknowns.size());
  std::transform(unknowns.begin(), unknowns.end(), column_map.begin(), std::ref(columns));
  ghosts = columns.sort_ghosts(column_map);
}

std::vector<int> ReducedSystem::improve_locality(const SparseMatrix &matrix, const CallerRows &rows)
{
  if (!matrix.space().communicator().any(is_scattered(matrix.local_rows())))
    return {};
  std::vector<int> order = order_by_fronts(matrix.local_rows());
  std::vector<GlobalIndex> unknown_of_item(rows.row_dofs.size(), -1);
  for (std::size_t i = 0; i < order.size(); ++i)
  {
    unknown_items[i] = selection.items()[order[i]];
    unknown_of_item[unknown_items[i]] = matrix.space().first() + static_cast<int>(i);
  }
  map_columns(unknown_of_item, rows);
  return order;
}

bool ReducedSystem::has_layout_of(const CallerRows &rows) const
{
  return !selection.partition()->communicator().any(
      rows.row_dofs != selection.labels() || rows.column_dofs != column_dofs || rows.n_rows != rows.n_columns);
}

bool ReducedSystem::has_new_free_dofs(const CallerRows &rows) const
{
  return selection.partition()->communicator().any(
      any_of(lone_items, [&](const int item) { return is_coupled(rows, item); }));
}

int ReducedSystem::copy_row(const SparseRow &row, int *columns, double *values, bool &has_ties) const
{
  const int *map = column_map.data();
  int signs = 0;
  for (int k = 0; k < row.length; ++k)
  {
    signs |= columns[k] = map[row.columns[k]];
    values[k] = row.values[k];
  }
  if (signs >= 0 && keeps_zeros)
    return row.length;
  int n = 0;
  for (int k = 0; k < row.length; ++k)
  {
    const int column = columns[n] = columns[k];
    const double value = values[n] = values[k];
    has_ties = has_ties || (column < 0 && value != 0);
    n += static_cast<int>(column >= 0) & static_cast<int>(keeps_zeros || value != 0);
  }
  return n;
}

GivenRows ReducedSystem::view(const CallerRows &rows, bool &has_ties) const
{
  const auto row_of = [this, &rows, &has_ties, columns = std::vector<int>(),
                       values = std::vector<double>()](const std::size_t i) mutable
  {
    const SparseRow row = rows.row(unknown_items[i]);
    if (columns.size() < static_cast<std::size_t>(row.length))
    {
      columns.resize(row.length);
      values.resize(row.length);
    }
    return SparseRow{static_cast<int>(i), copy_row(row, columns.data(), values.data(), has_ties), values.data(),
                     columns.data()};
  };
  return {row_of, ghosts, [this, &rows](const std::size_t i) {
            rows.prefetch(unknown_items[i], std::numeric_limits<int>::max());
          }};
}

Vector ReducedSystem::other_diagonal(const CallerRows &rows) const
{
  Vector diagonal;
  selection.partition()->communicator().agree_on_errors(
      [&]
      {
        for (const int item : fixed_items)
        {
          const SparseRow row = rows.row(item);
          double entry = 0;
          for (int k = 0; k < row.length; ++k)
            entry += rows.column_dofs[row.columns[k]] == rows.row_dofs[item] ? row.values[k] : 0;
          if (!(entry > 0) && std::binary_search(lone_items.begin(), lone_items.end(), item))
            check_diagonal_entry(entry, rows.row_dofs[item]);
          diagonal.push_back(entry);
        }
      });
  return diagonal;
}

ReducedSystem::Values ReducedSystem::read(const CallerRows &rows) const
{
  Values result;
  LocalRows reduced;
  make_room(reduced, rows.n_entries + 1);
  reduced.starts.resize(unknown_items.size() + 1);
  for (std::size_t i = 0; i < unknown_items.size(); ++i)
  {
    const int start = reduced.starts[i];
    reduced.starts[i + 1] = start + copy_row(rows.row(unknown_items[i]), &reduced.columns[start],
                                             &reduced.values[start], result.has_ties);
  }
  close_rows(reduced);
  const std::shared_ptr<const Partition> &unknowns = selection.partition();
  result.matrix = std::make_shared<SparseMatrix>(unknowns, unknowns, std::move(reduced), ghosts);
  result.other_diagonal = other_diagonal(rows);

  const Vector &diagonal = result.matrix->diagonal_entries();
  unknowns->communicator().agree_on_errors(
      [&]
      {
        for (std::size_t i = 0; i < diagonal.size(); ++i)
          check_diagonal_entry(diagonal[i], rows.row_dofs[unknown_items[i]]);
      });
  result.is_singular = check_symmetry(*result.matrix, diagonal);
  return result;
}

SparseMatrixPtr ReducedSystem::read_ties(const CallerRows &rows) const
{
  const auto dofs = std::make_shared<Partition>(selection.partition()->communicator(), rows.row_dofs.size());
  const std::vector<GlobalIndex> places =
      selection.fetch_indices(consecutive(dofs->local_size(), dofs->first()), rows.column_dofs);
  CompressedRows ties(selection.partition(), dofs);
  for (const int item : unknown_items)
  {
    const SparseRow row = rows.row(item);
    for (int k = 0; k < row.length; ++k)
      if (column_map[row.columns[k]] < 0 && row.values[k] != 0)
        ties.append(places[row.columns[k]], row.values[k]);
    ties.end_row();
  }
  return ties.finish();
}

void ReducedSystem::check_others_stand_alone(const CallerRows &rows) const
{
  selection.partition()->communicator().agree_on_errors(
      [&]
      {
        for (const int item : fixed_items)
          if (is_coupled(rows, item))
            throw InputError("DoF " + std::to_string(rows.row_dofs[item]) +
                             " is constrained, but its row has entries beside the diagonal. Assemble the matrix "
                             "with these constraints.");
      });
}
} // namespace strata
