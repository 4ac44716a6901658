#pragma once

#include "discretization/error_norms.h"
#include "lattice/lattice_rules.h"

#include <strata/base/communicator.h>

namespace strata
{
/// A P1 or Q1 function on a lattice, given by its value at each node.
using NodeValues = std::function<double(const LatticeIndex &)>;

struct ValueAndGradient
{
  double value;
  Coordinates gradient;
};

/// At a point of a cube, given in the unit cube. It reads d + 1 nodes for P1, and 2^d for Q1.
ValueAndGradient evaluate_in_cube(const LatticeBox &box, const NodeValues &u, const LatticeIndex &cube,
                                  const Coordinates &reference);

/// The distance of each of some lattice functions from another function, whose gradient is taken by differences.
/// The rule gives this rank's points. Collective.
std::vector<ErrorNorms> lattice_errors(const LatticeBox &box, const std::vector<NodeValues> &functions,
                                       const ScalarFunction &exact, const LatticeRule &rule, bool up_to_constant,
                                       const Communicator &communicator);
} // namespace strata
