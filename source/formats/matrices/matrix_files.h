#pragma once

#include "formats/matrices/matrix_market.h"
#include "given_matrix/matrix_system.h"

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
  InputCache<GivenMatrix> matrices;
  InputCache<FileColumns> columns;
};

/// A system from files, checked as far as it can be without solving it. Each rank has its own rows.
struct MatrixFiles
{
  /// Throws an InputError for whatever is wrong. Without a file, the right-hand side is all ones. Collective.
  MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches, const Communicator &communicator);

  std::optional<MatrixSystem> system;
  std::vector<std::string> notes;
};
} // namespace strata
