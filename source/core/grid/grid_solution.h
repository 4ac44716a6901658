#pragma once

#include "grid/grid_window.h"
#include "grid/schemes.h"

#include <strata/discretization/gauge.h>

namespace strata
{
/// The solution on one cell that is not void and not left out.
struct CellState
{
  Site site;
  double volume;
  /// omega, and the mean of -omega grad u.
  Point diffusion, flux;
  /// Its part of a(u, u).
  double energy;
  /// With elements, u at the vertices. With two-point fluxes, only the first is set, to u at the centre.
  ModeValues values;
};

/// u at a point of that cell. With two-point fluxes it is linear, with the gradient of its mean flux.
double value_in_cell(const GridEquations &equations, const CellState &state, const Point &point);

struct RowStates
{
  const CellState *begin() const { return first; }

  const CellState *end() const { return last; }

  const CellState *first, *last;
};

struct GridIntegrals
{
  /// a(u, u)
  double energy = 0;
  /// The mean of -omega grad u over the whole box.
  Point mean_flux{};
  /// Of u at the points.
  double maximum = -HUGE_VAL;
};

/// u = y + offset at the unknowns, with the Dirichlet values and the jumps.
class GridSolution
{
public:
  /// Collective.
  GridSolution(GridEquations equations, const Vector &y, double offset = 0);

  using RowVisitor = std::function<void(const RowStates &)>;

  /// Shows the cells of some of this rank's layers, a row at a time. It does not communicate.
  void for_each_row(int first_layer, int end_layer, const RowVisitor &visit) const;

  /// For elements: u at all nodes of the cells of those layers, with x running fastest. It is 0 where there is
  /// none.
  Vector at_nodes(int first_layer, int end_layer) const;

  /// Collective.
  GridIntegrals integrate() const;

  const GridEquations equations;

private:
  Vector at_columns;
  double offset;
};

/// This rank's part of u in the grid and on its sides. With two-point fluxes, u on a face is that which gives its
/// flux. Collective.
PartFigures grid_part_values(const GridEquations &equations, const Vector &x);
} // namespace strata
