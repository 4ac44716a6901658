#pragma once

#include "lattice/lattice_box.h"

// Quadrature rules in any dimension.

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
} // namespace strata
