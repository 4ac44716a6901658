#pragma once

#include <strata/discretization/linear_system.h>
#include <strata/problem/problem.h>

namespace strata
{
/// The extremes of the data that a backend meets on one rank as it assembles.
class DataRange
{
public:
  void add_cell(const CellCoefficients &coefficients);
  void add_cell(const CellTerms &terms, unsigned dimension);
  void add_fixed_value(double value);
  void forget_fixed_values();

  /// For the system that was assembled from them, on a domain of this volume. Collective.
  SystemScales scales(const LinearSystem &system, const Problem &problem, double volume) const;

private:
  CellCoefficients least{HUGE_VAL, HUGE_VAL};
  double lowest_fixed = HUGE_VAL, highest_fixed = -HUGE_VAL;
};
} // namespace strata
