#include "grid/grid_load.h"

#include "discretization/cell_quadrature.h"
#include "grid/cell_sums.h"
#include "grid/schemes.h"

namespace strata
{
namespace
{
using Place = GridWindow::Place;

Vector integrate_on_cells(const GridEquations &equations, const bool is_reaction)
{
  CellSums sums(equations);
  const auto add = [&](const Site &cell, const Place place)
  {
    sums.add_evenly(cell, place, sums.window.volume(cell) * (is_reaction ? sums.window.reaction_at(place) : 1));
    const auto add_face = [&](const unsigned side, const double transfer)
    {
      for (unsigned v = 0; v < sums.n_vertices; ++v)
        if (sums.n_vertices == 1 || contains(v, side / 2) == (side % 2 == 1))
          sums.add(cell, place, v, transfer / std::max(sums.n_vertices / 2, 1U));
    };
    if (is_reaction)
      sums.window.for_each_robin_face(cell, place, add_face);
  };
  return sums.collect([&] { sums.window.for_each_cell(add); });
}

void add_volume_sources(const GridEquations &equations, CellSums &sums)
{
  const Expression &f = equations.problem->right_hand_side;
  const CartesianGrid &grid = equations.medium->grid;
  CellQuadrature rule({grid.dimension, CellShape::cube}, 2);
  sums.window.for_each_cell(
      [&](const Site &cell, const Place place)
      {
        if (!f.uses_position() || !equations.layout().has_nodes)
          return sums.add_evenly(cell, place,
                                 sums.window.volume(cell) * f(equations.layout().position(grid, cell)));
        for (const QuadraturePoint &point : rule.on_cell(grid.cell(cell)))
        {
          const double amount = point.weight * f(point.position);
          for (unsigned v = 0; v < sums.n_vertices; ++v)
            sums.add(cell, place, v, amount * point.values[v]);
        }
      });
}

void add_fluxes(const GridEquations &equations, CellSums &sums, SideSums &inflows)
{
  const CartesianGrid &grid = equations.medium->grid;
  const CellType type{grid.dimension, CellShape::cube};
  const bool has_nodes = equations.layout().has_nodes;
  CellQuadrature rule(type.face_type(), has_nodes ? 2 : 1);
  const auto add_face = [&](const Site &cell, const Place place, const unsigned side, const Expression &flux)
  {
    const RobinCondition *robin = equations.robin(side);
    const Expression &density = robin != nullptr ? robin->ambient : flux;
    const double factor =
        robin != nullptr ? sums.window.transfer(cell, place, side) / sums.window.area(cell, side / 2) : 1;
    for (const QuadraturePoint &point : rule.on_face(grid.cell(cell).face(side)))
    {
      const double amount = factor * point.weight * density(point.position);
      inflows[side] += amount;
      for (unsigned v = 0, on_face = 0; v < sums.n_vertices; ++v)
        if (!has_nodes || contains(type.face_vertices(side), v))
          sums.add(cell, place, v, has_nodes ? amount * point.values[on_face++] : amount);
    }
  };
  sums.for_each_cell_at_sides(
      [&](const Site &cell, const Place place)
      {
        for (unsigned side = 0; side < 2 * grid.dimension; ++side)
          if (const Expression *flux = sums.window.is_at_side(cell, side) ? equations.flux(side) : nullptr)
            add_face(cell, place, side, *flux);
      });
}

bool has_fluxes(const GridEquations &equations)
{
  for (unsigned side = 0; side < 2 * equations.layout().dimension; ++side)
    if (equations.flux(side) != nullptr)
      return true;
  return false;
}

/// Returns the integrals of the flux.
SideSums add_sources(const GridEquations &equations, CellSums &sums)
{
  SideSums inflows{};
  if (!equations.problem->right_hand_side.is_zero())
    add_volume_sources(equations, sums);
  if (has_fluxes(equations))
    add_fluxes(equations, sums, inflows);
  return inflows;
}

/// -a(g, psi_i), where g is zero at the unknowns and has the Dirichlet values and the jumps.
void subtract_lifting(CellSums &sums)
{
  const GridWindow &window = sums.window;
  const ModeTable table(window.dimension);
  sums.for_each_cell_at_sides(
      [&](const Site &cell, const Place place)
      {
        for (unsigned side = 0; !window.layout.has_nodes && side < 2 * window.dimension; ++side)
          sums.add(cell, place, 0,
                   face_conductance(window, cell, place, side / 2, side % 2) *
                       window.values[place + window.steps[side / 2][side % 2]]);
        if (window.layout.has_nodes)
          sums.subtract_element(cell, place, table, [](unsigned /*side*/, double /*flow*/) {});
      });
}
} // namespace

Vector basis_integrals(const GridEquations &equations)
{
  return integrate_on_cells(equations, false);
}

Vector reaction_integrals(const GridEquations &equations)
{
  return integrate_on_cells(equations, true);
}

Vector assemble_sources(const GridEquations &equations)
{
  CellSums sums(equations);
  return sums.collect([&] { add_sources(equations, sums); });
}

GridLoad assemble_grid_load(const GridEquations &equations, const double offset)
{
  CellSums sums(equations);
  SideSums flows{};
  double total = 0;
  Vector rhs = sums.collect(
      [&]
      {
        const SideSums inflows = add_sources(equations, sums);
        std::transform(sums.at_sides.begin(), sums.at_sides.end(), inflows.begin(), flows.begin(), std::minus<>());
        total = sums.total();
        sums.window.show_values(nullptr, offset);
        subtract_lifting(sums);
      });
  if (offset != 0 && (equations.medium->has_reaction() || equations.problem->boundary.has_robin_part()))
    add_scaled(rhs, -offset, reaction_integrals(equations));
  const Communicator &communicator = equations.medium->communicator;
  return {std::move(rhs), communicator.min(sums.window.lowest_fixed), communicator.max(sums.window.highest_fixed),
          total, flows};
}
} // namespace strata
