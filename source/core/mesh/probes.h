#pragma once

#include <strata/base/communicator.h>
#include <strata/mesh/mesh.h>

#include <cmath>

namespace strata
{
/// Finds the cell that each of some points lies in, or else the one that it is least far outside.
class ProbeFinder
{
public:
  struct Place
  {
    std::size_t cell = 0;
    Point reference = {};
    /// As distance_outside() has it.
    double outside = HUGE_VAL;
  };

  explicit ProbeFinder(std::vector<Point> points);

  /// The number is the caller's own.
  void offer(const CurvedCell &cell, std::size_t number);

  /// For a range of the cells of a mesh, with their curves or without.
  void offer(const Mesh &mesh, std::pair<std::size_t, std::size_t> cells, bool follows_curves);

  const std::vector<Place> &places() const { return best; }

  /// The points for which this rank has the best cell. Each is among those of one rank. Collective.
  std::vector<std::size_t> own_points(const Communicator &communicator) const;

private:
  std::vector<Point> points;
  /// Their positions in that list, in the order of x.
  std::vector<std::size_t> by_x;
  std::vector<Place> best;
};

/// The cell of a refinement of the reference cell that has a point.
Cell descendant_around(CellType type, const Point &reference, unsigned refinements);

/// The values of the degree-1 basis at a point in or next to a cell.
std::array<double, most_cell_vertices> shape_values_at(const Cell &cell, const Point &point);
} // namespace strata
