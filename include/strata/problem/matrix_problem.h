#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/base/input_cache.h>
#include <strata/base/setting.h>

namespace strata
{
/// This rank's rows of a system from Matrix Market files, shared out like even_partition().
struct MatrixProblem
{
  /// It does not communicate. It throws an InputError, perhaps on some ranks only, if the matrix is not square,
  /// not symmetric or plainly not positive definite. Without a file, the right-hand side is all ones.
  MatrixProblem(const Setting &matrix_file, const Setting &rhs_file, const Communicator &communicator,
                InputCache *inputs = nullptr);

  GlobalIndex size = 0;
  /// In order, and without repeats.
  std::vector<MatrixEntry> entries;
  Vector rhs;
  /// All rows sum to zero, so the constants are the kernel. The right-hand side then sums to zero too.
  bool is_singular = false;
  /// An estimate of the smallest eigenvalue that is not zero.
  double lowest_eigenvalue = 0;
  /// The sets of connected rows that all sum to zero. The right-hand side does too, on each of them.
  std::size_t n_floating_pieces = 0;
};
} // namespace strata
