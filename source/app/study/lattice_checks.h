#pragma once

#include "lattice/lattice_problem.h"

#include <strata/settings/settings.h>

// The sizes of lattices, which are counted in floating point, where they cannot overflow.

namespace strata
{
/// The number of cubes, or with 1 added in each direction of nodes, including what an L-shape leaves out.
double count_positions(const LatticeBox &box, unsigned refinements, int added);

/// Finds the faults in the data on those of the lattices that have at most this many nodes.
void evaluate_on_small_lattices(const LatticeProblem &lattice, const std::vector<unsigned> &refinements,
                                double most_nodes);
} // namespace strata
