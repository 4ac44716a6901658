#include "grid/kept_pieces.h"

#include "base/ranges.h"
#include "grid/grid_window.h"

#include <strata/base/text.h>

namespace strata
{
KeptPieces::KeptPieces(const std::vector<GridPiece> &pieces, const Problem &problem, const Directions periodic,
                       const bool has_jumps, const std::function<void(std::vector<PieceLoad> &)> &add_loads,
                       const std::function<Point(std::size_t)> &locate, const Communicator &communicator)
    : are_sides_apart(pieces.size() > 1)
{
  const SideEntries sides = side_entries(problem, periodic);
  unsigned held_sides = 0;
  for (unsigned side = 0; side < sides.size(); ++side)
    held_sides |= sides[side] != not_dirichlet ? 1U << side : 0;
  const unsigned transferring_sides = robin_sides(problem, periodic);
  for (const GridPiece &piece : pieces)
  {
    rests_on_reaction =
        rests_on_reaction || ((piece.sides & held_sides) == 0 && (piece.sides & transferring_sides) != 0);
    is_kept.push_back((piece.sides & (held_sides | transferring_sides)) != 0 || (has_jumps && piece.winds != 0));
    are_sides_apart = are_sides_apart && (held_sides == 0 || (piece.sides & held_sides) != held_sides);
  }
  if (held_sides == 0 && pieces.size() == 1 && !has_jumps)
  {
    is_kept = {true};
    rests_on_reaction = !problem.is_singular();
  }

  rests_on_capacity = !problem.coefficients.has_reaction_on(0) &&
                      any_of(pieces, [&](const GridPiece &piece)
                             { return (piece.sides & (held_sides | transferring_sides)) == 0; });

  bool has_data = !problem.right_hand_side().is_zero() || problem.coefficients.has_reaction();
  for (Label label = 0; label < problem.boundary.n_labels(); ++label)
    has_data = has_data || problem.boundary.neumann_entry(label) >= 0;
  if (has_data && boost::count(is_kept, false) > 0)
  {
    std::vector<PieceLoad> loads(pieces.size());
    add_loads(loads);
    static_assert(sizeof(PieceLoad) == 3 * sizeof(double));
    communicator.sum_in_place(&loads.front().sum, 3 * loads.size());
    const auto n_driven = boost::count_if(loads, [](const PieceLoad &load) { return load.size > 0; });
    for (std::size_t piece = 0; piece < pieces.size(); ++piece)
    {
      const PieceLoad &load = loads[piece];
      // The balance of a single piece is judged like that of any singular problem.
      const bool may_float = problem.is_singular() && (n_driven == 1 || std::abs(load.sum) <= 1e-6 * load.size);
      if (!is_kept[piece] && load.size > 0 && load.reaction == 0 && !may_float)
        problem.origins.right_hand_side.reject("the grid falls into " + std::to_string(pieces.size()) +
                                               " pieces, and the one around " +
                                               to_text(locate(piece), problem.dimension) +
                                               " has a source or a flux, but reaches no Dirichlet part. Set the "
                                               "source to 0 there, or set Problem/Reaction.");
      rests_on_reaction = rests_on_reaction || (!is_kept[piece] && load.reaction > 0);
      is_kept[piece] = is_kept[piece] || load.size > 0 || load.reaction > 0;
    }
  }
  n_left_out = boost::count(is_kept, false);
  n_floating = problem.is_singular() ? pieces.size() - n_left_out : 0;
}

std::vector<std::string> KeptPieces::notes(const Scheme scheme) const
{
  if (n_left_out == 0)
    return {};
  const bool is_one = n_left_out == 1;
  return {std::to_string(n_left_out) + " of the " + counted(is_kept.size(), "piece") + " that the " +
          (scheme == Scheme::elements ? "elements" : "two-point fluxes") + " connect " +
          (is_one ? "floats" : "float") + " with nothing to drive " + (is_one ? "it, and is" : "them, and are") +
          " left out"};
}

FloatingPieces KeptPieces::floating_pieces(std::vector<int> of_unknown) const
{
  std::vector<int> n_kept_before(is_kept.size());
  std::exclusive_scan(is_kept.begin(), is_kept.end(), n_kept_before.begin(), 0);
  for (int &piece : of_unknown)
    piece = n_kept_before[piece];
  return {n_floating, std::move(of_unknown)};
}

void KeptPieces::check_takes_any_load() const
{
  if (n_left_out > 0 || n_floating > 1)
    throw InputError("a grid with pieces that float has only the load that it was made with.");
}
} // namespace strata
