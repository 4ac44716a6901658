#pragma once

#include <strata/aggregation/strength.h>
#include <strata/base/point.h>

namespace strata
{
/// Disjoint groups of the unknowns of a level. Each becomes one unknown of the next.
struct Aggregates
{
  std::shared_ptr<const Partition> coarse;
  /// For each of this rank's unknowns the number of its aggregate, or -1. It is a Vector so that it can be sent.
  Vector of_unknown;
};

/// Aggregates stay within a rank, and each rank costs messages. So a level with under a thousand unknowns for each
/// rank goes to fewer of them. Neighbours in rank join, which keeps the numbers of the unknowns. Collective.
std::shared_ptr<const Partition> gathered_if_small(std::shared_ptr<const Partition> partition);

/// The greedy aggregation of Vanek, Mandel and Brezina (1996), on each rank's own rows in their order. So the
/// result is the same in every run with the same number of ranks.
Aggregates aggregate_graph(const SparseMatrix &matrix, const Strength &strength);

/// Blocks of three unknowns a side in a grid of any dimension, whose side is a multiple of 3. The *place* of each
/// of this rank's unknowns is its number in the grid, where the first direction runs fastest. The blocks are
/// numbered likewise.
Aggregates aggregate_blocks(const std::vector<GlobalIndex> &places, int side, unsigned dimension,
                            const Communicator &communicator);
} // namespace strata
