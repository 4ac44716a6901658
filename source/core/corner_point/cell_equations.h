#pragma once

#include "corner_point/cell_network.h"

#include <strata/problem/problem.h>

namespace strata
{
/// What leaves through a face of a side is conductance * (u - level) - inflow, with the u of its cell.
struct Outlet
{
  double flow(const double y, const double offset) const { return conductance * (y - (level - offset)) - inflow; }

  double conductance = 0, level = 0, inflow = 0;
  bool is_held = false;
  /// alpha times the area, which is in series with the half cell.
  double film = 0;
};

/// The data of a problem on this rank's cells and faces.
struct CellLoad
{
  /// Throws an InputError on all ranks where the data are faulty. Collective.
  CellLoad(const CellNetwork &network, const Problem &problem);

  /// The integral of f over each cell.
  Vector sources;
  /// One for each of the network's faces.
  std::vector<Outlet> outlets;
  /// The range of the Dirichlet values on all ranks.
  double lowest_fixed = HUGE_VAL, highest_fixed = -HUGE_VAL;
};

/// A problem on a corner-point grid.
struct CellEquations
{
  /// The row sums of the matrix: the reaction, and the conductance to the outside.
  Vector grounds() const;

  /// The right-hand side of the equations for u - offset.
  Vector rhs(double offset) const;

  std::shared_ptr<const CellNetwork> network;
  std::shared_ptr<const CellLoad> load;
  /// By how much u rises from one period to the next, in each direction.
  Point jumps = {};
};
} // namespace strata
