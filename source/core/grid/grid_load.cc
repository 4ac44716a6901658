#include "grid/grid_assembly.h"

#include "discretization/cell_quadrature.h"
#include "discretization/narrow_data.h"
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

/// On the cells, or on the faces of a side.
BoxDensity density_on(const GridEquations &equations, const Expression &density, const int side = -1)
{
  const CartesianGrid &grid = equations.medium->grid;
  Site first{}, last{};
  for (unsigned k = 0; k < grid.dimension; ++k)
    last[k] = grid.n_cells(k);
  if (side >= 0)
    first[side / 2] = last[side / 2] = side % 2 * last[side / 2];
  return {density, *equations.problem, [&grid](const unsigned k, const int i) { return grid.planes[k][i]; }, first,
          last};
}

void add_volume_sources(const GridEquations &equations, CellSums &sums)
{
  const Expression &f = equations.problem->right_hand_side();
  const CartesianGrid &grid = equations.medium->grid;
  const CellType type{grid.dimension, CellShape::cube};
  const bool has_nodes = equations.layout().has_nodes;
  CellQuadrature rule(type, 2);
  BoxDensity narrow = density_on(equations, f);
  sums.window.for_each_cell(
      [&](const Site &cell, const Place place)
      {
        if (narrow.is_narrow())
          for (const PointAmount &point : narrow.points_on(cell))
            for (unsigned v = 0; v < sums.n_vertices; ++v)
              sums.add(cell, place, v, point.amount * (has_nodes ? type.shape_value(v, point.reference) : 1));
        else if (!f.uses_position() || !has_nodes)
          sums.add_evenly(cell, place, sums.window.volume(cell) * f(equations.layout().position(grid, cell)));
        else
          for (const QuadraturePoint &point : rule.on_cell(grid.cell(cell)))
          {
            const double amount = point.weight * f(point.position);
            for (unsigned v = 0; v < sums.n_vertices; ++v)
              sums.add(cell, place, v, amount * point.values[v]);
          }
      });
}

/// It takes what enters through a side from its flow.
void add_flux(const GridEquations &equations, const unsigned side, CellSums &sums, GridLoad &load)
{
  const CartesianGrid &grid = equations.medium->grid;
  const CellType type{grid.dimension, CellShape::cube};
  const bool has_nodes = equations.layout().has_nodes;
  const RobinCondition *robin = equations.robin(side);
  const Expression &density = robin != nullptr ? robin->ambient : *equations.flux(side);
  CellQuadrature rule(type.face_type(), has_nodes ? 2 : 1);
  BoxDensity narrow = density_on(equations, density, static_cast<int>(side));
  std::optional<double> level;
  sums.for_each_cell_at_sides(
      [&](const Site &cell, const Place place)
      {
        if (!sums.window.is_at_side(cell, side))
          return;
        const double area = sums.window.area(cell, side / 2);
        const double factor = robin != nullptr ? sums.window.transfer(cell, place, side) / area : 1;
        level = level ? level : robin != nullptr ? density(sums.window.face_centre(cell, side)) : 0;
        const auto add = [&](const Point &reference, const double amount)
        {
          for (unsigned v = 0, on_face = 0; v < sums.n_vertices; ++v)
            if (!has_nodes || contains(type.face_vertices(side), v))
              sums.add(cell, place, v,
                       factor * amount * (has_nodes ? type.face_type().shape_value(on_face++, reference) : 1));
        };
        if (narrow.is_narrow())
        {
          load.flows[side] += factor * area * *level;
          for (const PointAmount &point : narrow.points_on(cell))
          {
            add(point.reference, point.amount);
            load.flows[side] -= factor * point.amount;
          }
          return;
        }
        const std::vector<QuadraturePoint> &points = rule.on_face(grid.cell(cell).face(side));
        for (std::size_t q = 0; q < points.size(); ++q)
        {
          const double value = density(points[q].position);
          add(rule.on_reference()[q].position, points[q].weight * value);
          load.flows[side] -= factor * points[q].weight * (value - *level);
        }
      });
  load.levels[side] = level.value_or(0);
}

/// It fills in the sums of the load.
void add_sources(const GridEquations &equations, CellSums &sums, GridLoad &load)
{
  if (!equations.problem->right_hand_side().is_zero())
    add_volume_sources(equations, sums);
  load.of_source = sums.total();
  for (unsigned side = 0; side < 2 * equations.layout().dimension; ++side)
    if (equations.flux(side) != nullptr)
      add_flux(equations, side, sums, load);
  std::transform(sums.at_sides.begin(), sums.at_sides.end(), load.flows.begin(), load.flows.begin(),
                 std::plus<>());
}

/// -a(g, psi_i), where g is zero at the unknowns and has the Dirichlet values and the jumps.
void subtract_lifting(CellSums &sums)
{
  const GridWindow &window = sums.window;
  const ModeTable table(window.dimension, window.lumps_mass);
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
  GridLoad unused{};
  return sums.collect([&] { add_sources(equations, sums, unused); });
}

GridLoad assemble_grid_load(const GridEquations &equations, const double offset)
{
  CellSums sums(equations);
  GridLoad load{};
  load.rhs = sums.collect(
      [&]
      {
        add_sources(equations, sums, load);
        sums.window.show_values(nullptr, offset);
        subtract_lifting(sums);
      });
  if (offset != 0 && (equations.medium->has_reaction() || equations.problem->boundary.has_robin_part()))
    add_scaled(load.rhs, -offset, reaction_integrals(equations));
  load.lowest_fixed = equations.medium->communicator.min(sums.window.lowest_fixed);
  load.highest_fixed = equations.medium->communicator.max(sums.window.highest_fixed);
  return load;
}
} // namespace strata
