#pragma once

#include "grid/medium.h"
#include "grid/point_runs.h"

namespace strata
{
/// Points that conduct to each other.
struct GridPiece
{
  /// Bit 2k for the low side of direction k, and the next one for the high side.
  unsigned char sides = 0;
  /// The periodic directions in which it goes on for ever.
  unsigned char winds = 0;

  /// Whether anything can flow through the grid along it.
  bool spans(const unsigned k) const { return contains(winds, k) || (sides >> (2 * k) & 3U) == 3; }
};

struct GridPieces
{
  /// The first point of a piece. Collective.
  Site locate(std::uint32_t piece) const;

  PointRuns points;
  /// Of the whole grid.
  std::vector<GridPiece> pieces = {};
};

/// Their numbers do not depend on the ranks. Collective.
GridPieces find_pieces(const Medium &medium, const PointLayout &layout);
} // namespace strata
