// The method for images. network/network_cycle.h explains it.

#include "grid/grid_cycle.h"

#include "aggregation/aggregation_cycle.h"
#include "corner_point/corner_point_discretization.h"

#include <strata/methods/method.h>

namespace strata
{
Methods grid_cycle_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    const auto *on_grid = dynamic_cast<const GridDiscretization *>(&input.system);
    const auto *on_points = dynamic_cast<const CornerPointDiscretization *>(&input.system);
    if ((on_grid == nullptr && on_points == nullptr) || input.system.sparse_matrix())
      throw InputError("grid-cycle needs the compact form of a grid. Use sa-v-cycle for any other system.");
    CoarseSolver solver = for_last_level(input.coarse_solver());
    solver.method = solver.solves() ? solver.method : CoarseMethod::automatic;
    return on_grid != nullptr ? make_grid_cycle(*on_grid, solver, input.precision)
                              : on_points->make_cycle(solver, input.precision);
  };
  PreconditionerKind kind{"grid-cycle", "on a grid, a W-cycle on blocks of cells, for images and decks.", make,
                          Needs::compact_grid};
  kind.memory = {4.5, 0};
  return {kind};
}
} // namespace strata
