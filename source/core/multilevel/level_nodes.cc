#include "multilevel/level_nodes.h"

#include "algebra/halo.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <strata/algebra/builders.h>

#include <utility>

namespace strata
{
/// For the local columns of a matrix on the finest space, their numbers on one level after another, or -1. The
/// cost of a level is in proportion to its own size.
class LevelNodes::ColumnNumbers
{
public:
  ColumnNumbers(const LevelNodes &levels, const SparseMatrix &matrix)
      : levels(levels), halo(matrix.halo()), numbers(matrix.n_local_columns(), -1)
  {
  }

  const std::vector<GlobalIndex> &on_level(const std::size_t l)
  {
    for (const int node : levels.nodes[std::exchange(latest, l)])
      numbers[node] = -1;
    GlobalIndex next = levels.partitions[l]->first();
    for (const int node : levels.nodes[l])
      numbers[node] = next++;
    halo.fill(numbers.data(), halo.shared(), numbers.data() + levels.birth.size());
    return numbers;
  }

private:
  const LevelNodes &levels;
  const Halo &halo;
  std::vector<GlobalIndex> numbers;
  std::size_t latest = 0;
};

LevelNodes::LevelNodes(const Genealogy &genealogy, const SparseMatrix &stiffness, const unsigned coarsest)
    : all(stiffness.rows()), counts_zero_entries(genealogy.counts_zero_entries)
{
  birth.reserve(genealogy.birth.size());
  for (const unsigned level : genealogy.birth)
    birth.push_back(static_cast<int>(std::max(level, coarsest) - coarsest));

  // A node changes when it is a parent.
  const SparseMatrix &parents = *genealogy.parents;
  last = birth;
  last.resize(parents.n_local_columns(), 0);
  for (std::size_t i = 0; i < birth.size(); ++i)
    for (int k = 0, n = parents.row(i).length; k < n; ++k)
      last[parents.row(i).columns[k]] = std::max(last[parents.row(i).columns[k]], birth[i]);
  VectorBuilder of_ghosts(*all, Repeats::maximum);
  for (std::size_t g = 0; g < parents.halo().ghosts().size(); ++g)
    of_ghosts.insert(parents.halo().ghosts()[g], last[birth.size() + g]);
  const Vector from_others = of_ghosts.finish();
  last.resize(birth.size());
  for (std::size_t i = 0; i < last.size(); ++i)
    last[i] = std::max(last[i], static_cast<int>(from_others[i]));
  last = reaching_neighbours(stiffness);

  const Communicator &communicator = all->communicator();
  nodes.resize(static_cast<std::size_t>(communicator.max(last.empty() ? 0 : *boost::max_element(last))) + 1);
  n_leaving.resize(nodes.size());
  for (std::size_t i = 0; i < birth.size(); ++i)
  {
    ++n_leaving[last[i]];
    for (int l = birth[i]; l <= last[i]; ++l)
      nodes[l].push_back(static_cast<int>(i));
  }
  communicator.sum_in_place(n_leaving.data(), n_leaving.size());
  for (const std::vector<int> &level : nodes)
    partitions.push_back(std::make_shared<Partition>(communicator, level.size()));
  ColumnNumbers numbers(*this, parents);
  for (std::size_t l = 0; l < nodes.size(); ++l)
    prolongations.push_back(l == 0 ? nullptr : make_prolongation(l, parents, numbers));
}

std::vector<int> LevelNodes::reaching_neighbours(const SparseMatrix &stiffness) const
{
  // Where cells are halved in all directions, the parents do that already. A bisection also reaches the vertices
  // opposite its edge.
  const auto finest = static_cast<int>(all->communicator().max(birth.empty() ? 0 : *boost::max_element(birth)));
  const std::vector<int> birth_of_column = stiffness.halo().extended(birth);
  std::vector<int> raised = last;
  for (std::size_t i = 0; i < last.size(); ++i)
  {
    const SparseRow row = stiffness.row(i);
    for (int k = 0; last[i] < finest && k < row.length; ++k)
      raised[i] =
          std::max(raised[i], row.values[k] != 0 || counts_zero_entries ? birth_of_column[row.columns[k]] : 0);
  }
  return raised;
}

bool LevelNodes::suits(const SparseMatrix &stiffness) const
{
  return !all->communicator().any(reaching_neighbours(stiffness) != last);
}

std::vector<LevelScope> LevelNodes::scopes(const SparseMatrix &stiffness) const
{
  // A node may be smoothed for as long as all its neighbours are on the level too.
  std::vector<int> last_inside = last;
  if (n_leaving.back() < static_cast<double>(all->n_unknowns()))
  {
    const std::vector<int> last_of_column = stiffness.halo().extended(last);
    for (std::size_t i = 0; i < last.size(); ++i)
    {
      const SparseRow row = stiffness.row(i);
      int lowest = last[i];
      for (int k = 0; k < row.length; ++k)
        if (last_of_column[row.columns[k]] < lowest && (row.values[k] != 0 || counts_zero_entries))
          lowest = last_of_column[row.columns[k]];
      last_inside[i] = lowest;
    }
  }

  std::vector<LevelScope> result(nodes.size());
  for (int l = 0; l < static_cast<int>(nodes.size()); ++l)
  {
    result[l].inside.reserve(nodes[l].size());
    result[l].exits.reserve(n_leaving[l] > 0 ? nodes[l].size() : 0);
    for (const int node : nodes[l])
    {
      if (last[node] == l)
        result[l].exits.push_back({static_cast<int>(result[l].inside.size()), node});
      result[l].inside.push_back(l <= last_inside[node] ? 1 : 0);
    }
  }
  return result;
}

std::vector<SparseMatrixPtr> LevelNodes::galerkin_blocks(const SparseMatrixPtr &matrix) const
{
  // Going from level l to l - 1 changes only entries between nodes of level l. So an entry of the finest matrix is
  // as it was until the first level that has both its nodes, and joins the Galerkin products there.
  const std::vector<int> last_of_column = matrix->halo().extended(last);
  ColumnNumbers numbers(*this, *matrix);
  std::vector<SparseMatrixPtr> blocks(nodes.size());
  for (std::size_t l = nodes.size(); l-- > 0;)
  {
    const SparseMatrixPtr from_above =
        l + 1 < nodes.size() ? galerkin_product(*blocks[l + 1], *prolongations[l + 1]) : nullptr;
    if (!from_above && n_leaving[l] == static_cast<double>(all->n_unknowns()))
      blocks[l] = matrix;
    else
      blocks[l] = from_above && n_leaving[l] == 0 ? from_above
                                                  : make_block(l, *matrix, last_of_column, from_above, numbers);
  }
  return blocks;
}

SparseMatrixPtr LevelNodes::make_block(const std::size_t l, const SparseMatrix &matrix,
                                       const std::vector<int> &last_of_column, const SparseMatrixPtr &from_above,
                                       ColumnNumbers &numbers) const
{
  const std::vector<GlobalIndex> &number_of = numbers.on_level(l);
  // The columns of the matrix from above stay as they are.
  LocalColumns columns(*partitions[l]);
  if (from_above)
    std::for_each(from_above->halo().ghosts().begin(), from_above->halo().ghosts().end(), std::ref(columns));
  std::size_t most_entries = from_above ? from_above->local_rows().columns.size() : 0;
  for (const int node : nodes[l])
    most_entries += matrix.row(node).length;
  LocalRows rows;
  make_room(rows, most_entries);
  for (std::size_t i = 0; i < nodes[l].size(); ++i)
  {
    int *const first = rows.columns.data() + rows.starts.back();
    double *const values = rows.values.data() + rows.starts.back();
    const SparseRow above = from_above ? from_above->row(i) : SparseRow{};
    std::copy_n(above.columns, above.length, first);
    std::copy_n(above.values, above.length, values);
    int length = above.length;
    const int node = nodes[l][i];
    const SparseRow row = matrix.row(node);
    for (int k = 0; k < row.length; ++k)
    {
      const GlobalIndex number = number_of[row.columns[k]];
      if (std::min(last[node], last_of_column[row.columns[k]]) != static_cast<int>(l) || number < 0)
        continue;
      const int column = columns(number);
      if (const std::ptrdiff_t known = std::find(first, first + above.length, column) - first;
          known < above.length)
        values[known] += row.values[k];
      else
      {
        first[length] = column;
        values[length++] = row.values[k];
      }
    }
    rows.starts.push_back(rows.starts.back() + length);
  }
  close_rows(rows);
  return make_sparse_matrix(partitions[l], partitions[l], std::move(rows), columns);
}

SparseMatrixPtr LevelNodes::make_prolongation(const std::size_t l, const SparseMatrix &parents,
                                              ColumnNumbers &numbers) const
{
  const std::vector<GlobalIndex> &number_of = numbers.on_level(l - 1);
  std::size_t most_entries = 0;
  for (const int node : nodes[l])
    most_entries += std::max(parents.row(node).length, 1);
  CompressedRows rows(partitions[l], partitions[l - 1]);
  rows.reserve(most_entries);
  for (const int node : nodes[l])
  {
    constexpr double one = 1;
    const SparseRow row = birth[node] < static_cast<int>(l) ? SparseRow{node, 1, &one, &node} : parents.row(node);
    for (int k = 0; k < row.length; ++k)
      if (number_of[row.columns[k]] >= 0 && row.values[k] != 0)
        rows.append(number_of[row.columns[k]], row.values[k]);
    rows.end_row();
  }
  return rows.finish();
}

Vector LevelNodes::on_level(const std::size_t l, const Vector &values) const
{
  Vector part;
  for (const int node : nodes[l])
    part.push_back(values[node]);
  return part;
}

std::vector<Vector> LevelNodes::restrictions(const Vector &x) const
{
  std::vector<Vector> parts(nodes.size());
  for (std::size_t l = nodes.size(); l-- > 0;)
  {
    parts[l] = partitions[l]->zeros();
    if (l + 1 < nodes.size())
      prolongations[l + 1]->apply_transpose(parts[l + 1], parts[l]);
    for (std::size_t i = 0; i < nodes[l].size(); ++i)
      parts[l][i] += last[nodes[l][i]] == static_cast<int>(l) ? x[nodes[l][i]] : 0;
  }
  return parts;
}
} // namespace strata
