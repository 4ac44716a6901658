#include "grid/grid_unknowns.h"

#include "grid/grid_load.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// What the data put into one piece.
struct PieceLoad
{
  double sum = 0, size = 0, reaction = 0;
};

std::vector<PieceLoad> loads_by_piece(const GridEquations &on_all, const std::size_t n_pieces)
{
  const Vector sources = assemble_sources(on_all);
  const Vector reactions = on_all.medium->has_reaction() ? reaction_integrals(on_all) : Vector();
  std::vector<double> sums(3 * n_pieces, 0);
  on_all.numbering->for_each_unknown(
      [&](const int column, const Site & /*site*/, const std::size_t piece)
      {
        sums[3 * piece] += sources[column];
        sums[3 * piece + 1] += std::abs(sources[column]);
        sums[3 * piece + 2] += reactions.empty() ? 0 : reactions[column];
      });
  on_all.medium->communicator.sum_in_place(sums.data(), sums.size());
  std::vector<PieceLoad> loads(n_pieces);
  for (std::size_t piece = 0; piece < n_pieces; ++piece)
    loads[piece] = {sums[3 * piece], sums[3 * piece + 1], sums[3 * piece + 2]};
  return loads;
}

[[noreturn]] void reject_piece(const GridDomain &domain, const Problem &problem, const std::size_t piece)
{
  const PointLayout &layout = domain.pieces->points.layout;
  problem.settings.right_hand_side.reject(
      "the grid falls into " + std::to_string(domain.pieces->pieces.size()) + " pieces, and the one around " +
      to_text(layout.position(domain.medium->grid, domain.pieces->locate(piece)), layout.dimension) +
      " has a source or a flux, but reaches no Dirichlet part. Set the source to 0 there, or set "
      "Problem/Reaction.");
}
} // namespace

GridDomain::GridDomain(std::shared_ptr<const Medium> given, const Scheme scheme, const Directions periodic)
    : medium(std::move(given)),
      pieces(std::make_shared<GridPieces>(find_pieces(*medium, {medium->grid, scheme, periodic})))
{
}

bool GridDomain::connects(const unsigned direction) const
{
  return std::any_of(pieces->pieces.begin(), pieces->pieces.end(),
                     [&](const GridPiece &piece) { return piece.spans(direction); });
}

GridUnknowns choose_unknowns(const GridDomain &domain, const Problem &problem, const bool has_jumps,
                             const PointOrder order)
{
  const std::vector<GridPiece> &pieces = domain.pieces->pieces;
  const SideEntries sides = side_entries(problem, domain.pieces->points.layout.periodic);
  const auto equations_on = [&](const std::vector<bool> &is_kept)
  {
    return GridEquations{domain.medium,
                         std::make_shared<GridNumbering>(
                             std::shared_ptr<const PointRuns>(domain.pieces, &domain.pieces->points), is_kept,
                             sides, domain.medium->first_layers, order, domain.medium->communicator),
                         &problem};
  };
  unsigned held_sides = 0;
  for (unsigned side = 0; side < sides.size(); ++side)
    held_sides |= sides[side] != not_dirichlet ? 1U << side : 0;

  const unsigned transferring_sides = robin_sides(problem, domain.pieces->points.layout.periodic);
  GridUnknowns result;
  result.are_sides_apart = pieces.size() > 1;
  std::vector<bool> is_kept;
  for (const GridPiece &piece : pieces)
  {
    result.rests_on_reaction =
        result.rests_on_reaction || ((piece.sides & held_sides) == 0 && (piece.sides & transferring_sides) != 0);
    is_kept.push_back((piece.sides & (held_sides | transferring_sides)) != 0 || (has_jumps && piece.winds != 0));
    result.are_sides_apart =
        result.are_sides_apart && (held_sides == 0 || (piece.sides & held_sides) != held_sides);
  }
  if (held_sides == 0 && pieces.size() == 1 && !has_jumps)
  {
    is_kept = {true};
    result.rests_on_reaction = !problem.is_singular();
  }

  const bool has_data =
      !problem.right_hand_side.is_zero() || !problem.settings.neumann.empty() || domain.medium->has_reaction();
  if (has_data && std::count(is_kept.begin(), is_kept.end(), false) > 0)
  {
    const std::vector<PieceLoad> loads =
        loads_by_piece(equations_on(std::vector(pieces.size(), true)), pieces.size());
    const auto n_driven =
        std::count_if(loads.begin(), loads.end(), [](const PieceLoad &load) { return load.size > 0; });
    for (std::size_t piece = 0; piece < pieces.size(); ++piece)
    {
      const PieceLoad &load = loads[piece];
      // The balance of a single piece is judged like that of any singular problem.
      const bool may_float = problem.is_singular() && (n_driven == 1 || std::abs(load.sum) <= 1e-6 * load.size);
      if (!is_kept[piece] && load.size > 0 && load.reaction == 0 && !may_float)
        reject_piece(domain, problem, piece);
      result.rests_on_reaction = result.rests_on_reaction || (!is_kept[piece] && load.reaction > 0);
      is_kept[piece] = is_kept[piece] || load.size > 0 || load.reaction > 0;
    }
  }
  result.n_left_out = std::count(is_kept.begin(), is_kept.end(), false);
  result.n_floating = problem.is_singular() ? pieces.size() - result.n_left_out : 0;
  result.equations = equations_on(is_kept);
  // The matrix is assembled without a way to tell the other ranks of a faulty alpha.
  if (transferring_sides != 0)
    reaction_integrals(result.equations);
  return result;
}
} // namespace strata
