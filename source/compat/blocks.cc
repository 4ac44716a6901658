#include <strata/aggregation/aggregation_levels.h>

namespace strata
{
namespace
{
std::vector<GlobalIndex> places_in_square(const std::vector<GridPosition> &positions, const int side)
{
  std::vector<GlobalIndex> places;
  places.reserve(positions.size());
  for (const auto &[column, row] : positions)
    places.push_back(column + side * row);
  return places;
}
} // namespace

Aggregates aggregate_blocks(const std::vector<GridPosition> &positions, const int side,
                            const Communicator &communicator)
{
  return aggregate_blocks(places_in_square(positions, side), side, 2, communicator);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the released signature.
AggregationLevels coarsen_blocks(const SparseMatrixPtr &matrix, std::vector<GridPosition> positions,
                                 const int side)
{
  return coarsen_blocks(matrix, places_in_square(positions, side), side, 2);
}
} // namespace strata
