#pragma once

#include "formats/matrices/whole_matrix.h"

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
  InputCache<WholeMatrix> matrices;
  InputCache<std::vector<Vector>> columns;
};

/// A system from files, checked as far as it can be without solving it. Every rank holds all of it.
struct MatrixFiles
{
  /// It does not communicate, and throws an InputError for whatever is wrong. Without a file, the right-hand side
  /// is all ones.
  MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches);

  /// Whether the constants are in the kernel.
  bool is_singular() const;

  /// What is taken off a diagonal entry, so that a row that sums to zero but for its rounding does so exactly.
  double excess_of(std::size_t row) const;

  std::shared_ptr<const WholeMatrix> matrix;
  std::shared_ptr<const std::vector<Vector>> loads, near_null_space;
  unsigned block_size;
  /// A *floating* piece is a set of connected rows that all sum to zero. The loads do too, on each of them. This
  /// has the piece of each row, counted from 0, or -1.
  std::vector<int> floating_piece;
  std::size_t n_floating_pieces = 0;
  /// The rows of one sum to zero only up to their rounding.
  bool has_rounded_piece = false;
  /// An estimate of the smallest eigenvalue that is not zero.
  double lowest_eigenvalue = 0;
  std::vector<std::string> notes;
};
} // namespace strata
