#pragma once

#include "app/theory/level_tools.h"
#include "lattice/lattice_box.h"

namespace strata
{
/// The largest |v - Iv|_0 / (h |v|_1) of each operator, with h the diameter of a cell.
struct ScottZhangConstants
{
  double standard;
  double averaged;
};

/// For the operators of a lattice of simplices, over the P1 functions of one that is at least one level finer.
/// Collective.
ScottZhangConstants scott_zhang_constants(const LatticeBox &box, unsigned finer_levels,
                                          const Communicator &communicator, EigenvalueFinder &finder);
} // namespace strata
