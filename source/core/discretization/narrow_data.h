#pragma once

// Sources and fluxes that Gauss's rule on the cells would miss or overweight. ../README.md explains the method.
// Nothing here communicates, and every rank comes to the same result for a cell.

#include "discretization/cell_part.h"
#include "discretization/cell_quadrature.h"
#include "discretization/lagrange_basis.h"

#include <strata/mesh/mesh.h>
#include <strata/problem/problem.h>

#include <functional>

namespace strata
{
/// The unrefined cells or faces on which some data are given. It refers to the mesh and the data.
struct DensityRegion
{
  struct Piece
  {
    CellPart part() const { return face < 0 ? CellPart::whole(cell) : CellPart::face(cell, face); }

    CurvedCell cell;
    /// Or -1 for the cell itself.
    int face;
    /// It may be null.
    const Expression *density;
  };

  static DensityRegion on_cells(const Mesh &coarse_mesh, unsigned refinements,
                                const std::function<const Expression &(Label)> &on_material);
  static DensityRegion on_faces(const Mesh &coarse_mesh, unsigned refinements,
                                const std::function<const Expression *(Label)> &on_label);
  static DensityRegion of_source(const Mesh &coarse_mesh, unsigned refinements, const Problem &problem);
  static DensityRegion of_fluxes(const Mesh &coarse_mesh, unsigned refinements, const Problem &problem);

  /// Of the domain, and that of a piece.
  unsigned dimension;
  CellType type;
  /// 0 if no density uses the position.
  std::size_t n_pieces;
  std::function<Piece(std::size_t)> piece;
  /// The finest cells are so much smaller than the pieces, in each direction.
  Point fineness;
};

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

// Data that the cells only sample may have a feature between the samples. Neither function communicates.

/// Throws an InputError, with its place, for a layer in omega, c or C that the cells of this refinement all miss,
/// or take for far thicker than it is.
void check_no_missed_layer(const Mesh &coarse_mesh, unsigned refinements, unsigned degree, const Problem &problem);

/// The same for a stretch of alpha or of the Dirichlet values, unless that is to be ignored.
void check_no_missed_stretch(const Mesh &coarse_mesh, unsigned refinements, unsigned degree,
                             const Problem &problem);

/// A density on the cells of a box along the axes, or on the faces of one of its planes.
class BoxDensity
{
public:
  using Index = std::array<int, 3>;
  /// The coordinate of a plane across a direction.
  using Planes = std::function<double(unsigned, int)>;

  /// For the cells between these planes. Where the two are the same, it is for the faces on that one.
  BoxDensity(const Expression &density, const Problem &problem, Planes planes, const Index &first,
             const Index &last);

  /// Whether any cell needs a correction. A scheme that takes the value at the centre must then integrate all.
  bool is_narrow() const { return has_narrow_cell; }

  /// Gauss's rule with its correction, on the cell or the face that starts at these planes.
  const std::vector<PointAmount> &points_on(const Index &start);
  double integral_on(const Index &start);

private:
  CurvedCell between(const Index &low, const Index &high) const;
  DensityRegion region() const;
  bool finds_narrow_cell(const Index &low, const Index &high);

  const Expression &density;
  unsigned dimension;
  Planes planes;
  Index first, last;
  /// The largest of any cell.
  Point reach{};
  NarrowData narrow;
  bool has_narrow_cell;
  std::vector<PointAmount> points;
};
} // namespace strata
