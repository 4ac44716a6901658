#pragma once

#include "base/ranges.h"
#include "grid/grid_window.h"
#include "grid/schemes.h"

#include <functional>
#include <numeric>

namespace strata
{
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

  void add(const Site &cell, const GridWindow::Place place, const unsigned vertex, const double amount)
  {
    if (const int column = window.columns[place + window.corners[vertex]]; column >= 0)
      sums[column] += amount;
    else if (column != absent_point)
      add_to_sides(cell, vertex, dirichlet_entry_of(column), amount);
  }

  void add_evenly(const Site &cell, const GridWindow::Place place, const double amount)
  {
    for (unsigned v = 0; v < n_vertices; ++v)
      add(cell, place, v, amount / n_vertices);
  }

  /// u at the vertices of an element, once the window shows it.
  ModeValues values_at(const GridWindow::Place place) const
  {
    ModeValues values{};
    for (unsigned v = 0; v < n_vertices; ++v)
      values[v] = window.values[place + window.corners[v]];
    return values;
  }

  /// Subtracts a(u, psi_i) on an element and its Robin faces. Calls visit(side, (alpha, u)) for each of those.
  template <typename Visit>
  void subtract_element(const Site &cell, const GridWindow::Place place, const ModeTable &table,
                        const Visit &visit)
  {
    ModeValues values = values_at(place);
    multiply_in_modes(values, table.eigenvalues(element_weights(window, cell, place)), window.dimension);
    for (unsigned v = 0; v < n_vertices; ++v)
      add(cell, place, v, -values[v]);
    window.for_each_robin_face(cell, place,
                               [&](const unsigned side, const double transfer)
                               {
                                 const ModeValues products =
                                     face_products(window.dimension, side, values_at(place), window.lumps_mass);
                                 for (unsigned v = 0; v < n_vertices; ++v)
                                   add(cell, place, v, -transfer * products[v]);
                                 visit(side, transfer * boost::accumulate(products, 0.0));
                               });
  }

  /// The same as GridWindow::for_each_cell(), for those at a side of the grid.
  template <typename Visit>
  void for_each_cell_at_sides(const Visit &visit)
  {
    const Site &n = window.layout.n_cells;
    window.for_each_row(numbering.first_layer(), numbering.end_cell_layer(), n,
                        [&](Site site, const GridWindow::Place place)
                        {
                          bool is_at_side = false;
                          for (unsigned k = 1; k < window.dimension; ++k)
                            is_at_side = is_at_side || site[k] == 0 || site[k] + 1 == n[k];
                          for (; site[0] < n[0]; site[0] += is_at_side ? 1 : std::max(n[0] - 1, 1))
                            if (window.has_cell(place + site[0]))
                              visit(site, place + site[0]);
                        });
  }

  /// Of all that this rank has added so far.
  double total() const
  {
    return std::reduce(sums.begin(), sums.end()) + std::reduce(at_sides.begin(), at_sides.end());
  }

  /// Does the work, which must not communicate, and returns the sums.
  Vector collect(const std::function<void()> &work)
  {
    numbering.unknowns->communicator().agree_on_errors(work);
    return numbering.halo->collected(std::move(sums));
  }

  GridWindow window;
  /// Those of a cell that may have unknowns.
  const unsigned n_vertices;

  /// This rank's sums over the Dirichlet nodes, by the sides that set their values.
  SideSums at_sides{};

private:
  void add_to_sides(const Site &cell, const unsigned vertex, const DirichletEntry entry, const double amount)
  {
    unsigned sides = 0;
    for (unsigned k = 0; k < window.dimension; ++k)
      if (const unsigned side = 2 * k + (contains(vertex, k) ? 1 : 0);
          window.is_at_side(cell, side) && numbering.sides[side] == entry)
        sides |= 1U << side;
    for (unsigned side = 0; side < at_sides.size(); ++side)
      at_sides[side] += contains(sides, side) ? amount / count(sides) : 0;
  }

  const GridNumbering &numbering;
  Vector sums;
};
} // namespace strata
