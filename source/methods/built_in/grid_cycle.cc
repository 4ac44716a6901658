// The method for images. network/network_cycle.h explains it.

#include "grid/grid_cycle.h"

#include "aggregation/aggregation_cycle.h"

#include <strata/methods/method.h>

namespace strata
{
Methods grid_cycle_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    CoarseSolver solver = for_last_level(input.coarse_solver());
    solver.method = solver.solves() ? solver.method : CoarseMethod::automatic;
    return make_grid_cycle(dynamic_cast<const GridDiscretization &>(input.system), solver, input.precision);
  };
  PreconditionerKind kind{"grid-cycle", "on a grid, a W-cycle on blocks of cells, for images.", make,
                          Needs::compact_grid};
  kind.memory = {4.5, 0};
  return {kind};
}
} // namespace strata
