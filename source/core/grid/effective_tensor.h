#pragma once

#include "grid/grid_solution.h"

// The effective coefficient of a grid of either kind. For each direction, u falls by 1 across the box, and the
// mean flux is measured. doc/grids.md has the formulas.

namespace strata
{
struct EffectiveTensor
{
  using Columns = std::array<std::optional<Point>, 3>;

  /// The diagonal entry comes from the energy, whose error is the square of that of the solution.
  void set_column(const unsigned k, const GridIntegrals &integrals, const double length, const double volume)
  {
    columns[k] = times(length, integrals.mean_flux);
    (*columns[k])[k] = integrals.energy * length * length / volume;
  }

  /// Nothing unless something connects the sides.
  std::optional<double> tortuosity(const unsigned k) const
  {
    const double entry = columns[k].value_or(Point{})[k];
    return entry > 0 ? std::optional(means[k] / entry) : std::nullopt;
  }

  /// The mean flux for a unit gradient in each direction that was asked for.
  Columns columns = {};
  /// Those of two-point fluxes, beside those of the elements.
  std::optional<Columns> lower_bound = {};
  /// Of omega over the box.
  Point means = {};
  double volume_fraction = 0;
};

/// Those of u across periodic sides, for a gradient in this direction.
inline Point unit_fall(const unsigned direction)
{
  Point jumps{};
  jumps[direction] = -1;
  return jumps;
}

/// If the grid's own cycle would take more iterations than this, aggregation is faster.
constexpr unsigned most_grid_iterations = 100;
} // namespace strata
