#include "grid/grid_load.h"

#include "grid/schemes.h"

#include <strata/discretization/cell_quadrature.h>

namespace strata
{
namespace
{
using Place = GridWindow::Place;

/// Collects what this rank's cells give to their unknowns, whichever rank has those.
class CellSums
{
public:
  explicit CellSums(const GridEquations &equations)
      : window(equations),
        n_vertices(equations.layout().has_nodes ? 1U << window.dimension : 1),
        numbering(*equations.numbering),
        sums(numbering.unknowns->local_size() + numbering.halo->ghosts().size(), 0)
  {
  }

  void add(const Place cell, const unsigned vertex, const double amount)
  {
    if (const NodeCode column = window.columns[cell + window.corners[vertex]]; column >= 0)
      sums[column] += amount;
  }

  void add_evenly(const Place cell, const double amount)
  {
    for (unsigned v = 0; v < n_vertices; ++v)
      add(cell, v, amount / n_vertices);
  }

  /// The same as GridWindow::for_each_cell(), for those at a side of the grid.
  template <typename Visit>
  void for_each_cell_at_sides(const Visit &visit)
  {
    const Site &n = window.layout.n_cells;
    window.for_each_row(numbering.first_layer(), numbering.end_cell_layer(), n,
                        [&](Site site, const Place place)
                        {
                          bool is_at_side = false;
                          for (unsigned k = 1; k < window.dimension; ++k)
                            is_at_side = is_at_side || site[k] == 0 || site[k] + 1 == n[k];
                          for (; site[0] < n[0]; site[0] += is_at_side ? 1 : std::max(n[0] - 1, 1))
                            if (window.has_cell(place + site[0]))
                              visit(site, place + site[0]);
                        });
  }

  /// Does the work, which must not communicate, and returns the sums.
  Vector collect(const std::function<void()> &work)
  {
    numbering.unknowns->communicator().agree_on_errors(work);
    const std::size_t n_own = numbering.unknowns->local_size();
    numbering.halo->add_to_owners(sums.data() + n_own, numbering.halo->shared(), sums.data());
    sums.resize(n_own);
    return std::move(sums);
  }

  GridWindow window;
  /// Those of a cell that may have unknowns.
  const unsigned n_vertices;

private:
  const GridNumbering &numbering;
  Vector sums;
};

Vector integrate_on_cells(const GridEquations &equations, const bool is_reaction)
{
  CellSums sums(equations);
  const auto add = [&](const Site &cell, const Place place)
  { sums.add_evenly(place, sums.window.volume(cell) * (is_reaction ? sums.window.reaction_at(place) : 1)); };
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
        if (f.is_constant() || !equations.layout().has_nodes)
          return sums.add_evenly(place, sums.window.volume(cell) * f(equations.layout().position(grid, cell)));
        for (const QuadraturePoint &point : rule.on_cell(grid.cell(cell)))
        {
          const double amount = point.weight * f(point.position);
          for (unsigned v = 0; v < sums.n_vertices; ++v)
            sums.add(place, v, amount * point.values[v]);
        }
      });
}

void add_fluxes(const GridEquations &equations, CellSums &sums)
{
  const CartesianGrid &grid = equations.medium->grid;
  const CellType type{grid.dimension, CellShape::cube};
  const bool has_nodes = equations.layout().has_nodes;
  CellQuadrature rule(type.face_type(), has_nodes ? 2 : 1);
  const auto add_face = [&](const Site &cell, const Place place, const unsigned side)
  {
    for (const QuadraturePoint &point : rule.on_face(grid.cell(cell).face(side)))
    {
      const double amount = point.weight * (*equations.flux(side))(point.position);
      for (unsigned v = 0, on_face = 0; v < sums.n_vertices; ++v)
        if (!has_nodes || contains(type.face_vertices(side), v))
          sums.add(place, v, has_nodes ? amount * point.values[on_face++] : amount);
    }
  };
  sums.for_each_cell_at_sides(
      [&](const Site &cell, const Place place)
      {
        for (unsigned side = 0; side < 2 * grid.dimension; ++side)
          if (cell[side / 2] == (side % 2 == 0 ? 0 : grid.n_cells(side / 2) - 1) &&
              equations.flux(side) != nullptr)
            add_face(cell, place, side);
      });
}

bool has_fluxes(const GridEquations &equations)
{
  for (unsigned side = 0; side < 2 * equations.layout().dimension; ++side)
    if (equations.flux(side) != nullptr)
      return true;
  return false;
}

void add_sources(const GridEquations &equations, CellSums &sums)
{
  if (!equations.problem->right_hand_side.is_zero())
    add_volume_sources(equations, sums);
  if (has_fluxes(equations))
    add_fluxes(equations, sums);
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
          sums.add(place, 0,
                   face_conductance(window, cell, place, side / 2, side % 2) *
                       window.values[place + window.steps[side / 2][side % 2]]);
        if (!window.layout.has_nodes)
          return;
        ModeValues values{};
        for (unsigned v = 0; v < sums.n_vertices; ++v)
          values[v] = window.values[place + window.corners[v]];
        multiply_in_modes(values, table.eigenvalues(element_weights(window, cell, place)), window.dimension);
        for (unsigned v = 0; v < sums.n_vertices; ++v)
          sums.add(place, v, -values[v]);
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
  Vector rhs = sums.collect(
      [&]
      {
        add_sources(equations, sums);
        sums.window.show_values(nullptr, offset);
        subtract_lifting(sums);
      });
  if (offset != 0 && equations.medium->has_reaction())
    add_scaled(rhs, -offset, reaction_integrals(equations));
  const Communicator &communicator = equations.medium->communicator;
  return {std::move(rhs), communicator.min(sums.window.lowest_fixed), communicator.max(sums.window.highest_fixed)};
}
} // namespace strata
