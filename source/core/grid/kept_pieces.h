#pragma once

#include "grid/grid_pieces.h"

#include <strata/discretization/linear_system.h>
#include <strata/problem/problem.h>

namespace strata
{
/// What the data put into one piece.
struct PieceLoad
{
  void add(const double source, const double own_reaction)
  {
    sum += source;
    size += std::abs(source);
    reaction += own_reaction;
  }

  double sum = 0, size = 0, reaction = 0;
};

/// Which pieces of a grid have unknowns, and what holds them.
///
/// A piece that reaches no Dirichlet side is left out unless something drives it: a source, a flux, a reaction,
/// or, if there are jumps, its winding round.
struct KeptPieces
{
  /// The functions add this rank's loads to those of the pieces, and give a point of a piece. Throws an InputError
  /// for one that has no solution. Collective.
  KeptPieces(const std::vector<GridPiece> &pieces, const Problem &problem, Directions periodic, bool has_jumps,
             const std::function<void(std::vector<PieceLoad> &)> &add_loads,
             const std::function<Point(std::size_t)> &locate, const Communicator &communicator);

  /// On those that are left out.
  std::vector<std::string> notes(Scheme scheme) const;

  /// From the piece of each of this rank's unknowns.
  FloatingPieces floating_pieces(std::vector<int> of_unknown) const;

  /// Throws an InputError if another load might need other pieces.
  void check_takes_any_load() const;

  std::vector<bool> is_kept;
  std::size_t n_left_out = 0;
  /// Those of a singular problem that are kept.
  std::size_t n_floating = 0;
  /// A piece is held by its reaction or a Robin condition alone.
  bool rests_on_reaction = false;
  /// As in Problem.
  bool rests_on_capacity = false;
  /// No piece reaches all Dirichlet sides.
  bool are_sides_apart = false;
};
} // namespace strata
