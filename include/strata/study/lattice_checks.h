#pragma once

#include <strata/lattice/lattice_problem.h>
#include <strata/study/settings.h>

// What the lattice backend can and cannot run. Sizes are counted in floating point, where they cannot overflow.

namespace strata
{
bool uses_lattice(const Parameters &parameters);

/// Rejects the parameters that do not go with it.
void check_lattice_supports(const Parameters &parameters, const Settings &settings);

/// Rejects a study that surely exceeds the memory or the index type, or would take days to assemble.
void check_lattice_size(const LatticeProblem &lattice, const Parameters &parameters, const Settings &settings,
                        double bytes_per_rank, int n_ranks);

/// Like estimate_bytes().
double estimate_lattice_bytes(const LatticeProblem &lattice, const Parameters &parameters, int n_ranks);

/// The number of cubes, or with 1 added in each direction of nodes, including what an L-shape leaves out.
double count_positions(const LatticeBox &box, unsigned refinements, int added);

/// Finds the faults in the data on those of the lattices that have at most this many nodes.
void evaluate_on_small_lattices(const LatticeProblem &lattice, const std::vector<unsigned> &refinements,
                                double most_nodes);
} // namespace strata
