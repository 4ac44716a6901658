#pragma once

#include "grid/grid_pieces.h"
#include "grid/grid_window.h"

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

/// Which pieces of a domain have unknowns, and what holds them.
struct GridUnknowns
{
  GridEquations equations;
  std::size_t n_left_out = 0;
  /// Those of a singular problem that are kept.
  std::size_t n_floating = 0;
  /// A piece is held by its reaction or a Robin condition alone.
  bool rests_on_reaction = false;
  /// No piece reaches all Dirichlet sides.
  bool are_sides_apart = false;
};

/// A piece that reaches no Dirichlet side is left out unless something drives it: a source, a flux, a reaction,
/// or, if there are jumps, its winding round. Throws an InputError for one that has no solution. The problem must
/// outlive the result. Collective.
GridUnknowns choose_unknowns(const GridDomain &domain, const Problem &problem, bool has_jumps, PointOrder order);
} // namespace strata
