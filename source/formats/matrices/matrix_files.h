#pragma once

#include "formats/matrices/file_matrix.h"
#include "formats/matrices/matrix_market.h"

#include <strata/base/input_cache.h>
#include <strata/base/setting.h>

namespace strata
{
struct MatrixFileSettings
{
  Setting matrix, right_hand_side, near_null_space = {}, block_size = {};
  unsigned unknowns_per_block = 1;
};

struct MatrixCaches
{
  InputCache<FileMatrix> matrices;
  InputCache<FileColumns> columns;
};

/// A system from files, checked as far as it can be without solving it. Each rank has its own rows.
struct MatrixFiles
{
  /// Throws an InputError for whatever is wrong. Without a file, the right-hand side is all ones. Collective.
  MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches, const Communicator &communicator);

  const SparseMatrix &matrix() const { return *file->rows.matrix; }

  std::shared_ptr<const FileMatrix> file;
  std::vector<Vector> loads, near_null_space;
  unsigned block_size;
  /// A *floating* piece is a set of connected rows that all sum to zero. The loads do too, on each of them. This
  /// has the piece of each row, counted from 0, or -1.
  std::vector<int> floating_piece;
  std::size_t n_floating_pieces = 0;
  /// The constants are in the kernel.
  bool is_singular = false;
  /// If the rows of one sum to zero only up to their rounding: what is taken off the diagonal to make that exact.
  std::optional<Vector> excess;
  /// An estimate of the smallest eigenvalue that is not zero.
  double lowest_eigenvalue = 0;
  std::vector<std::string> notes;
};
} // namespace strata
