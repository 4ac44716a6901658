#pragma once

#include "corner_point/cell_equations.h"
#include "grid/grid_solution.h"

namespace strata
{
/// u = y + offset at the centres of the cells of a corner-point grid, and the flows between them.
class CornerPointSolution
{
public:
  /// Collective.
  CornerPointSolution(CellEquations equations, const Vector &y, double offset = 0);

  double value(const std::size_t column) const { return at_columns[column] + offset; }

  /// The mean of -omega grad u over a cell, in x, y and z.
  Point flux(std::size_t column) const;

  /// u at a point of the reference cube of a cell. It is linear, with the slopes that its flows need.
  double value_in_cell(std::size_t column, const Point &reference) const;

  /// What leaves through one of the network's faces, and u there.
  double outflow(std::size_t face) const;
  double value_on_face(std::size_t face) const;

  /// The mean flux is given along the body's edges. Collective.
  GridIntegrals integrate() const;

  /// a(u, u) alone. Collective.
  double energy() const;

  const CellEquations equations;

private:
  /// From the first cell of a link to the second.
  double drop(std::size_t link) const;

  /// For each of this rank's cells and each direction: the mean of the flows through its two faces.
  const std::vector<Point> &throughputs() const;

  const CellNetwork &network;
  Vector at_columns;
  double offset;
  mutable std::vector<Point> known_throughputs;
};
} // namespace strata
