#pragma once

#include <strata/algebra/builders.h>

#include <random>

namespace strata::test
{
/// Ranges of random lengths, some of which may be empty. All ranks draw the same.
std::shared_ptr<const Partition> random_partition(int n, std::mt19937 &random);

/// This rank's rows of a matrix that all have, without its zeros.
template <typename Dense>
SparseMatrixPtr to_sparse(const Dense &dense, const std::shared_ptr<const Partition> &rows,
                          const std::shared_ptr<const Partition> &columns)
{
  CompressedRows entries(rows, columns);
  for (GlobalIndex i = rows->first(); rows->owns(i); ++i, entries.end_row())
    for (auto j = static_cast<GlobalIndex>(dense.n()); j-- > 0;)
      if (dense(i, j) != 0)
        entries.append(j, dense(i, j));
  return entries.finish();
}

/// The matrix of an operator, on all ranks.
template <typename Dense>
Dense to_dense(const Operator &a, const Partition &rows, const Partition &columns)
{
  Dense dense(rows.n_unknowns(), columns.n_unknowns());
  std::vector<double> column(dense.m());
  for (GlobalIndex j = 0; j < static_cast<GlobalIndex>(dense.n()); ++j)
  {
    Vector unit = columns.zeros();
    if (columns.owns(j))
      unit[j - columns.first()] = 1;
    Vector image = rows.zeros();
    a.apply(unit, image);
    rows.replicate(image, column.data());
    for (std::size_t i = 0; i < column.size(); ++i)
      dense(i, j) = column[i];
  }
  return dense;
}

/// The entries of the five-point stencil on a square of side x side nodes, whose numbers begin at the first. The
/// function gives the conductance to the right of a node and above it. If the square is held, its sides are tied
/// to the ground.
std::vector<MatrixEntry> grid_entries(int side, int first, bool is_held,
                                      const std::function<double(int, int)> &conductance = nullptr);

/// On an even partition. All ranks have all entries, which may repeat.
SparseMatrixPtr matrix_of(int n, const std::vector<MatrixEntry> &entries);

/// The text of a Matrix Market file, with so many digits.
std::string matrix_file(int n, const std::vector<MatrixEntry> &entries, int digits = 17);
} // namespace strata::test
