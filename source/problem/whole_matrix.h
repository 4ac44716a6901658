#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <string>

namespace strata
{
/// How far the entries of a file may be from those that were meant, judging by the digits that they have.
class EntryRounding
{
public:
  explicit EntryRounding(const Buffer<double> &values);

  double of(double value) const;

  /// The most that an entry has, or 7 if all are numbers of single precision.
  int n_digits = 0;

private:
  int most_decimals = -400;
};

/// A symmetric matrix from a Matrix Market file, which every rank holds whole.
struct WholeMatrix
{
  /// Throws an InputError if it is not square, not symmetric or plainly not positive semidefinite.
  explicit WholeMatrix(const std::string &text);

  std::size_t size() const { return rows.size(); }

  /// The columns of a row ascend.
  LocalRows rows;
  std::vector<double> diagonal, row_sums;
  std::vector<std::string> notes;
};
} // namespace strata
