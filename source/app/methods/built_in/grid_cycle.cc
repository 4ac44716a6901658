// The method for images. network/network_cycle.h explains it.

#include "aggregation/aggregation_cycle.h"
#include "grid/grid_system.h"

#include <strata/methods/method.h>

namespace strata
{
Methods grid_cycle_methods()
{
  const auto make = [](const PreconditionerInput &input)
  {
    if (input.system.sparse_matrix())
      throw InputError("grid-cycle needs the compact form of a grid. Use sa-v-cycle for any other system.");
    CoarseSolver solver = for_last_level(input.coarse_solver());
    solver.method = solver.solves() ? solver.method : CoarseMethod::automatic;
    return input.needed<GridSystem>("a grid", "compact_grid").make_cycle(solver, input.policy());
  };
  PreconditionerKind kind{"grid-cycle", "on a grid, a W-cycle on blocks of cells, for images and decks.", make,
                          Needs::compact_grid};
  kind.memory = {4.5, 0};
  return {kind};
}
} // namespace strata
