#include "formats/matrices/matrix_system.h"

#include "aggregation/near_null_space.h"
#include "algebra/renumbering.h"
#include "base/ranges.h"
#include "discretization/graph_parts.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
template <typename Values>
Values at_rows(const Values &all, const std::vector<int> &rows)
{
  Values own(rows.size());
  std::transform(rows.begin(), rows.end(), own.begin(), [&](const int row) { return all[row]; });
  return own;
}

/// Each block comes whole at the place of its first row, as ML and hypre need it.
std::vector<int> in_whole_blocks(const std::vector<int> &order, const int block_size)
{
  std::vector<int> rows;
  std::vector<bool> is_placed(order.size() / block_size, false);
  for (const int row : order)
  {
    for (int k = 0; k < block_size && !is_placed[row / block_size]; ++k)
      rows.push_back(row - row % block_size + k);
    is_placed[row / block_size] = true;
  }
  return rows;
}

std::vector<Vector> columns_at_rows(std::vector<Vector> columns, const std::vector<int> &rows)
{
  for (Vector &column : columns)
    column = at_rows(column, rows);
  return columns;
}
} // namespace

MatrixSystem::MatrixSystem(const MatrixFiles &files, const Communicator &communicator)
    : lowest_eigenvalue(files.lowest_eigenvalue)
{
  const LocalRows &whole = files.matrix->rows;
  const std::vector<int> parts = partition_graph(whole, files.block_size, communicator);
  auto order = consecutive<int>(whole.size());
  if (is_scattered(whole))
    order = in_whole_blocks(order_by_fronts(whole, communicator.size() > 1 ? parts : std::vector<int>()),
                            static_cast<int>(files.block_size));
  else if (!std::is_sorted(parts.begin(), parts.end()))
    boost::stable_sort(order, [&](const int a, const int b) { return parts[a] < parts[b]; });

  const auto partition = std::make_shared<Partition>(communicator, boost::count(parts, communicator.rank()));
  const std::vector<int> own(order.data() + partition->first(),
                             order.data() + partition->first() + partition->local_size());
  LocalRows rows = renumbered(whole, own.data(), own.data() + own.size(), inverse_of(order));
  for (std::size_t i = 0; files.n_floating_pieces > 0 && i < own.size(); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      rows.values[k] -= rows.columns[k] == partition->first() + static_cast<int>(i) ? files.excess_of(own[i]) : 0;

  stiffness = make_sparse_matrix(partition, partition, std::move(rows));
  loads = columns_at_rows(*files.loads, own);
  facts.has_constants_in_kernel = files.is_singular();
  if (files.n_floating_pieces > (files.is_singular() ? 1 : 0))
    facts.floating_pieces = {files.n_floating_pieces, at_rows(files.floating_piece, own)};
  facts.near_null_space = in_blocks(columns_at_rows(*files.near_null_space, own), own, files.block_size);
  facts.given_numbers.assign(own.begin(), own.end());
  if (files.has_rounded_piece)
    std::transform(own.begin(), own.end(), facts.rounding_of_diagonal.emplace(own.size()).begin(),
                   [&](const int row) { return files.excess_of(row); });
}
} // namespace strata
