#pragma once

#include "discretization/error_norms.h"
#include "lattice/lattice_box.h"

// Quadrature rules in any dimension.

#include <strata/base/communicator.h>

namespace strata
{
struct WeightedPoint
{
  double position;
  double weight;
};

/// Gauss's rule on (0, 1) that is exact to this degree.
std::vector<WeightedPoint> gauss_rule_of_degree(unsigned degree);

struct SimplexPoint
{
  /// Barycentric coordinates.
  std::vector<double> lambda;
  /// They add up to 1, and some are negative.
  double weight;
};

/// The rule of Grundmann and Moeller (1978) that is exact to this degree.
std::vector<SimplexPoint> simplex_rule(unsigned dimension, unsigned degree);

/// Takes a cube, a point of the unit cube that stands for one inside it, and a weight.
using PointVisitor = std::function<void(const LatticeIndex &, const Coordinates &, double)>;
using LatticeRule = std::function<void(const PointVisitor &)>;

/// Points of Sobol's sequence (1967), shifted by a seeded random vector, with equal weights. They fill these
/// cubes, and those in the notch are passed over. The box must outlive the rule.
LatticeRule sampling_rule(const LatticeBox &box, const IndexBox &cubes, std::size_t n_points);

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
