#pragma once

#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
/// The step from one level to the next.
struct Coarsening
{
  Aggregates aggregates;
  /// Null if the level would hardly shrink.
  SparseMatrixPtr prolongator = nullptr;
  /// That of the next level. It is empty for the constant.
  NearNullSpace near_null_space = {};
};

/// Aggregates stay within a rank, so coarsening stalls near one unknown for each.
inline bool is_headway(const std::uint64_t n_fine, const std::uint64_t n_coarse)
{
  return 5 * n_coarse <= 4 * n_fine;
}

/// With the tentative prolongator of Vanek, Mandel and Brezina (1996): on each aggregate of nodes, an orthonormal
/// basis of the vectors. Collective.
Coarsening coarsen_nodes(const SparseMatrix &matrix, const NearNullSpace &near_null_space, double threshold);

/// If the matrix is D A D, for one that nearly annihilates the constants, it returns about 1 / D. It returns
/// nothing if the constants will do, or nothing better shows. Collective.
std::optional<Vector> find_rescaled_constant(const SparseMatrix &matrix);

/// For unknowns that come in blocks of a size: their nodes, and unless there are vectors already, the constant of
/// each component. The positions are those of this rank's unknowns among all, or among those of whole blocks.
NearNullSpace in_blocks(std::vector<Vector> vectors, const std::vector<int> &positions, unsigned block_size);
} // namespace strata
