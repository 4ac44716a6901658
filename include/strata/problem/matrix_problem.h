#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/base/setting.h>

namespace strata
{
/// This rank's rows of a system from Matrix Market files, shared out like even_partition().
struct MatrixProblem
{
  /// It does not communicate. It throws an InputError, perhaps on some ranks only, if the matrix is not square,
  /// not symmetric or plainly not positive definite. Without a file, the right-hand side is all ones.
  MatrixProblem(const Setting &matrix_file, const Setting &rhs_file, const Communicator &communicator);

  GlobalIndex size = 0;
  /// In order, and without repeats.
  std::vector<MatrixEntry> entries;
  Vector rhs;
  /// All rows sum to zero, so the constants are the kernel. The right-hand side then sums to zero too.
  bool is_singular = false;
};
} // namespace strata
