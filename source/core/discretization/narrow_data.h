#pragma once

// Sources and fluxes that Gauss's rule on the cells would miss or overweight. doc/input.md explains the method.
// Nothing here communicates, and every rank comes to the same result for a cell.

#include "discretization/cell_quadrature.h"
#include "discretization/density_region.h"
#include "discretization/lagrange_basis.h"

#include <strata/problem/problem.h>

#include <functional>

namespace strata
{
/// A share of an integral, at a point of the reference cell.
struct PointAmount
{
  Point reference;
  double amount;
};

class NarrowData
{
public:
  /// It surveys the region, to learn how finely it must integrate. The degree is that of the elements.
  NarrowData(const DensityRegion &region, const Coefficients &coefficients, unsigned degree);

  /// If not, no cell needs a correction.
  bool may_be_narrow() const { return is_surveyed; }

  /// Whether Gauss's rule is good enough on all cells within a box, if they have at most these half widths.
  bool is_resolved(const Expression &density, const BoundingBox &box, const Point &reach) const;

  /// What must be added to that rule on a part. Mostly that is nothing. It holds until the next call.
  const std::vector<PointAmount> &correction(const CellPart &part, const Expression &density);

  /// Calls add(node, amount) with the moments of that.
  void add_correction(const CellPart &part, const Expression &density, const LagrangeBasis &basis,
                      const std::function<void(std::size_t, double)> &add);

  /// Appends that rule itself, with this sign.
  void add_gauss_points(const CellPart &part, const Expression &density, double sign,
                        std::vector<PointAmount> &points) const;

private:
  /// Of the pieces that a subdivision ends with.
  struct Tally
  {
    double size = 0, measure = 0, squared_errors = 0, largest_error = 0;
    std::size_t n_pieces = 0;
  };

  bool is_smooth_throughout(const DensityRegion &region);
  bool is_resolved_in_halves(const Expression &density, const BoundingBox &box, const Point &reach,
                             unsigned &boxes_left) const;
  void survey(const DensityRegion &region);
  bool is_resolved(const Enclosure &enclosure, bool is_of_one_cell) const;
  bool is_resolved_nearby(const Expression &density, const BoundingBox &box);
  void subdivide(const CellPart &part, const Expression &density, Tally &tally);
  void add_point(const CellPart &part, const Point &own, double weight, const Expression &density,
                 std::vector<PointAmount> &points) const;
  void add_scattered_points(const CellPart &part, unsigned axes, unsigned coordinates, const Expression &density);

  const Coefficients &coefficients;
  unsigned dimension;
  CellQuadrature gauss, finer_gauss, gauss_on_line;
  /// Of the reference cell of the parts.
  Point middle;
  std::vector<Cell> children;
  double reference_measure;
  BoundingBox domain{};
  bool is_surveyed = false;
  /// An error of the density up to the first does not matter, and a piece is not split for one of its integral up
  /// to the second.
  double negligible = 0, tolerance = HUGE_VAL;
  std::vector<PointAmount> amounts;

  /// The latest box in which all cells were resolved. The next cell is mostly in it too.
  struct
  {
    const Expression *density = nullptr;
    BoundingBox box{};
    Point reach{};
  } latest;
};
} // namespace strata
