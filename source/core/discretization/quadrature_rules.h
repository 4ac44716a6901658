#pragma once

#include <strata/mesh/cell.h>

#include <vector>

namespace strata
{
/// The points and weights of a rule on the reference cell that is exact to degree 2n - 1. On triangles and
/// tetrahedra n is at most 4.
std::vector<std::pair<Point, double>> reference_rule(CellType type, unsigned n);

/// The n Gauss-Lobatto points of the unit interval, which are the nodes of deal.II's FE_Q.
std::vector<double> lobatto_points(unsigned n);
} // namespace strata
