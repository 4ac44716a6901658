#pragma once

#include "network/network.h"

namespace strata
{
/// Where the nodes of a network lie in a grid. A position has the index of each direction in bits of its own. So
/// two nodes are in one block of 2^l points a side if they agree in all but the l lowest bits of each.
class BlockPositions
{
public:
  using Position = std::uint64_t;

  /// For a grid with so many points in each direction.
  explicit BlockPositions(const std::array<int, 3> &extents);

  Position position(const std::array<int, 3> &point) const
  {
    return Position(point[0]) | Position(point[1]) << shifts[1] | Position(point[2]) << shifts[2];
  }

  /// Doubles the blocks.
  void widen();

  bool share_block(const std::size_t a, const std::size_t b) const
  {
    return ((of_node[a] ^ of_node[b]) & ~inside_block) == 0;
  }

  /// 0 or 1, as on a chessboard of blocks.
  int colour(const std::size_t node) const { return __builtin_parityll(of_node[node] & next_bits); }

  bool is_one_block() const { return next_bits == 0; }

  Buffer<Position> of_node;

private:
  std::array<unsigned, 4> shifts{};
  Position inside_block = 0, next_bits = 0;
};

/// A network whose nodes are sets of the nodes of a finer one.
struct CoarseNetwork
{
  /// For each place of the finer one before its ghosts. A node that needs no coarse level has the
  /// place after all of the coarse one's.
  Buffer<unsigned> aggregates;
  std::shared_ptr<const Network> network;
};

/// Doubles the blocks, and joins the nodes of each that strong links connect. The result is P'AP for a P that is
/// constant on each aggregate, and has as few links at a node as the finer network. The positions become those of
/// the aggregates. Collective.
CoarseNetwork coarsen_in_blocks(const Network &fine, BlockPositions &positions);
} // namespace strata
