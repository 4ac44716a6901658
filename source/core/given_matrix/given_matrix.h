#pragma once

#include "algebra/renumbering.h"

#include <string>

namespace strata
{
/// What it takes to judge the entries of a matrix, and to speak of them as their user does.
struct MatrixOrigin
{
  int first_number = 0;
  std::string name_of_load = "right-hand side";
  /// Otherwise the entries may have been rounded to fewer digits when they were written.
  bool has_full_digits = true;
  bool is_symmetric = false;
};

/// A matrix that a user has brought, in a file or in memory. All functions are collective.
struct GivenMatrix
{
  /// From this rank's rows, with columns that count over all ranks and may repeat, and their user's numbers from
  /// 0. Throws an InputError if it is not finite, not symmetric or plainly not positive semidefinite.
  GivenMatrix(LocalRows own_rows, std::vector<int> numbers, MatrixOrigin of_user,
              const Communicator &communicator);

  const SparseMatrix &matrix() const { return *rows.matrix; }

  /// Many programs *hold* an unknown by replacing its row with a diagonal entry, and leave its column as it is.
  /// The matrix has no such columns. This gives a load what they would add, in the first order of the rows.
  void move_held_columns(Vector &load) const;

  MatrixOrigin origin;
  MovedRows rows;
  /// Those columns over their diagonal entries, or null if there are none.
  SparseMatrixPtr held_columns;
  std::vector<std::string> notes;
};

/// It sums repeats, in their order.
void sort_each_row(LocalRows &rows);

Vector row_sums_of(const SparseMatrix &matrix);
} // namespace strata
