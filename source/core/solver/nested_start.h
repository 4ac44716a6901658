#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
struct NestedStart
{
  /// Empty if there is none.
  Vector x = {};
  /// Its error is that of the level below, with the right Dirichlet values and no more than the share besides.
  bool is_faithful = false;
  /// The energy of the difference of the solutions on the two levels below, or 0 if it is not known.
  double coarse_difference = 0;
};

/// Nested iteration (Kronsjö and Dahlquist, 1972; Brandt, 1977). From the coarsest level up, each starts from the
/// solution below, and stops when the energy of its error is this share of that of the start. The right-hand sides
/// are restricted from the finest, so nothing is assembled.
///
/// The flag says that the Dirichlet values are not all zero. Collective.
NestedStart find_nested_start(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver, const Vector &rhs,
                              bool has_boundary_values, double error_share);
} // namespace strata
