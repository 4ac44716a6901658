#include "grid/grid_discretization.h"

#include "base/ranges.h"
#include "grid/grid_assembly.h"

namespace strata
{
GridDomain::GridDomain(std::shared_ptr<const Medium> given, const Scheme scheme, const Directions periodic)
    : medium(std::move(given)),
      pieces(std::make_shared<GridPieces>(find_pieces(*medium, {medium->grid, scheme, periodic})))
{
}

bool GridDomain::connects(const unsigned direction) const
{
  return any_of(pieces->pieces, [&](const GridPiece &piece) { return piece.spans(direction); });
}

GridUnknowns choose_unknowns(const GridDomain &domain, const Problem &problem, const bool has_jumps,
                             const PointOrder order)
{
  const std::vector<GridPiece> &pieces = domain.pieces->pieces;
  const PointLayout &layout = domain.pieces->points.layout;
  const SideEntries sides = side_entries(problem, layout.periodic);
  const auto equations_on = [&](const std::vector<bool> &is_kept)
  {
    return GridEquations{
        domain.medium,
        std::make_shared<GridNumbering>(std::shared_ptr<const PointRuns>(domain.pieces, &domain.pieces->points),
                                        is_kept, sides, order),
        &problem};
  };
  const auto add_loads = [&](std::vector<PieceLoad> &loads)
  {
    const GridEquations on_all = equations_on(std::vector(pieces.size(), true));
    const Vector sources = assemble_sources(on_all);
    const Vector reactions = on_all.medium->has_reaction() ? reaction_integrals(on_all) : Vector();
    on_all.numbering->for_each_unknown(
        [&](const int column, const Site & /*site*/, const std::size_t piece)
        { loads[piece].add(sources[column], reactions.empty() ? 0 : reactions[column]); });
  };
  const auto locate = [&](const std::size_t piece)
  { return layout.position(domain.medium->grid, domain.pieces->locate(piece)); };
  const KeptPieces kept(pieces, problem, layout.periodic, has_jumps, add_loads, locate,
                        domain.medium->communicator);
  return {kept, equations_on(kept.is_kept)};
}
} // namespace strata
