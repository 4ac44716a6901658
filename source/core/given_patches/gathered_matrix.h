#pragma once

#include "given_patches/given_levels.h"
#include "given_patches/given_patches.h"

namespace strata
{
/// This rank's rows of a matrix over the caller's unknowns.
struct GivenRows
{
  /// A view that holds until the next call. Its columns are counted as LocalColumns does.
  std::function<SparseRow(std::size_t)> row;
  std::vector<GlobalIndex> ghosts;
  /// Says which row will be read soon, since the order is not that of memory.
  std::function<void(std::size_t)> announce;
};

/// The same matrix on the patches, where a stray has only a diagonal entry. Nothing unless the two agree up to
/// rounding, which they do if the matrix is symmetric and couples only nodes that share a cell. Collective.
std::optional<GivenMatrix> gather_matrix(const GivenPatches &patches, const GivenRows &rows);
} // namespace strata
