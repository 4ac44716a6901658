#pragma once

#include "grid/grid_window.h"
#include "grid/kept_pieces.h"

namespace strata
{
/// A medium as one scheme sees it. All problems on it with these periodic sides share that.
struct GridDomain
{
  /// It does not communicate.
  GridDomain(std::shared_ptr<const Medium> medium, Scheme scheme, Directions periodic);

  /// Whether anything can flow through it in this direction.
  bool connects(unsigned direction) const;

  std::shared_ptr<const Medium> medium;
  std::shared_ptr<const GridPieces> pieces;
};

struct GridUnknowns
{
  KeptPieces pieces;
  GridEquations equations;
};

/// Those of the pieces that are kept. The problem must outlive the result. Collective.
GridUnknowns choose_unknowns(const GridDomain &domain, const Problem &problem, bool has_jumps, PointOrder order);
} // namespace strata
