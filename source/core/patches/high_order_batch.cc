#include "patches/high_order_batch.h"

#include "base/ranges.h"

namespace strata
{
using kernels::CellMaps;

Metric::Metric(const std::array<Point, 3> &tangents, const unsigned dimension)
{
  const std::array<Point, 3> cofactors{cross_product(tangents[1], tangents[2]),
                                       cross_product(tangents[2], tangents[0]),
                                       cross_product(tangents[0], tangents[1])};
  volume = std::abs(inner_product(tangents[0], cofactors[0]));
  for (unsigned i = 0; i < dimension; ++i)
    for (unsigned j = i; j < dimension; ++j)
      entries[i == j ? i : 2 + i + j] = inner_product(cofactors[i], cofactors[j]) / volume;
}

bool Metric::is_diagonal() const
{
  const auto vanishes = [&](const unsigned i, const unsigned j)
  { return std::abs(entries[2 + i + j]) <= 1e-14 * std::sqrt(entries[i]) * std::sqrt(entries[j]); };
  return vanishes(0, 1) && vanishes(0, 2) && vanishes(1, 2);
}

void describe_affine_cells(const PatchSpace &space, const std::vector<Cell> &patches, BatchMatrix &batch)
{
  const std::size_t lanes = patches.size();
  const unsigned dimension = space.tiling().dimension;
  const double width = 1.0 * space.degree() / space.n();
  batch.stencils.resize(7 * lanes);
  bool are_bricks = true;
  for (std::size_t lane = 0; lane < lanes; ++lane)
  {
    space.layout().put_corners(patches[lane], lane, batch.corners);
    const Metric metric(patches[lane].tangents({}), dimension);
    batch.stencils[lane] = metric.volume * std::pow(width, dimension);
    for (std::size_t e = 0; e < metric.entries.size(); ++e)
      batch.stencils[(1 + e) * lanes + lane] = metric.entries[e] * std::pow(width, dimension - 2.0);
    are_bricks = are_bricks && metric.is_diagonal();
  }
  batch.maps = are_bricks ? CellMaps::bricks : CellMaps::affine;
}

bool has_alike_cells(const BatchMatrix &batch, const std::size_t lanes)
{
  return (batch.maps == CellMaps::bricks || batch.maps == CellMaps::affine) && batch.diffusion.size() == lanes &&
         batch.reaction.size() == lanes && all_of(batch.robin, [](const Vector &side) { return side.empty(); });
}
} // namespace strata
