#pragma once

#include "corner_point/rock_medium.h"
#include "grid/grid_numbering.h"
#include "network/network.h"

namespace strata
{
/// This rank's unknowns on a corner-point grid, with all links and all faces of the sides that they have. A
/// *column* counts this rank's unknowns and then its ghosts.
struct CellNetwork
{
  /// It has the pieces that are kept. Collective.
  CellNetwork(const CornerPointDomain &domain, const std::vector<bool> &is_kept, PointOrder order);

  /// The conductances to the ground are given for each unknown. Collective.
  std::shared_ptr<const Network> assemble(const Vector &grounds) const;

  std::size_t n_own() const { return unknowns->local_size(); }

  struct SideFace
  {
    std::uint32_t column;
    unsigned side;
    Point centre;
    /// The second is the conductance from the centre of the cell.
    double area, half;
  };

  std::shared_ptr<const CornerPointMedium> medium;
  Directions periodic;
  std::shared_ptr<const Partition> unknowns;
  std::shared_ptr<const Halo> halo;
  /// The cell of each unknown, and the column of each cell, or -1.
  std::vector<std::uint32_t> cells;
  std::vector<int> columns;
  /// Between columns. Those from first_periodic on go from a high side to a low one.
  std::vector<CellLink> links;
  std::size_t first_periodic = 0;
  std::vector<SideFace> faces;

private:
  std::vector<GlobalIndex> number_cells(const CornerPointDomain &domain, const std::vector<bool> &is_kept,
                                        PointOrder order);
};
} // namespace strata
