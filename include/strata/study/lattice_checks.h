#pragma once

#include <strata/lattice/lattice_problem.h>
#include <strata/settings/settings.h>

// The sizes of lattices, which are counted in floating point, where they cannot overflow.

namespace strata
{
/// The number of cubes, or with 1 added in each direction of nodes, including what an L-shape leaves out.
double count_positions(const LatticeBox &box, unsigned refinements, int added);

/// Finds the faults in the data on those of the lattices that have at most this many nodes.
void evaluate_on_small_lattices(const LatticeProblem &lattice, const std::vector<unsigned> &refinements,
                                double most_nodes);

// Superseded by the checks of a Case, and defined in compat.
bool uses_lattice(const Parameters &parameters);
void check_lattice_supports(const Parameters &parameters, const Settings &settings);
void check_lattice_size(const LatticeProblem &lattice, const Parameters &parameters, const Settings &settings,
                        double bytes_per_rank, int n_ranks);
} // namespace strata
