#pragma once

#include "support/dense_model.h"

#include <strata/algebra/sparse_matrix.h>

#include <random>

namespace strata::test
{
/// Ranges of random lengths, some of which may be empty. All ranks draw the same.
std::shared_ptr<const Partition> random_partition(int n, std::mt19937 &random);

/// This rank's rows of a matrix that all have, without its zeros.
SparseMatrixPtr to_sparse(const Dense &dense, const std::shared_ptr<const Partition> &rows,
                          const std::shared_ptr<const Partition> &columns);

/// The matrix of an operator, on all ranks.
Dense to_dense(const Operator &a, const Partition &rows, const Partition &columns);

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
