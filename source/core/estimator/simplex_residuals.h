#pragma once

#include "discretization/cell_quadrature.h"
#include "estimator/indicator_sums.h"
#include "mesh/simplex.h"

namespace strata
{
/// The cells that a simplex is cut into by uniform refinement, and how they meet. A *side* is the number of a cell
/// times that of its vertices, plus the vertex opposite a face.
struct SimplexTiling
{
  using Position = std::array<int, 3>;

  /// The simplex alone.
  explicit SimplexTiling(CellType type);

  /// From the reference coordinates of the nodes times n, and the nodes of one cell after another.
  SimplexTiling(CellType type, int n, const std::vector<Position> &positions, std::vector<unsigned> cell_nodes);

  struct OuterSide
  {
    unsigned side;
    /// The barycentric coordinates of its vertices, summed and times n. The cells beyond it have the same.
    std::array<std::uint64_t, 4> weights;
  };

  /// In the reference cell.
  std::vector<Point> nodes, centres;
  std::vector<unsigned> cell_nodes;
  /// Cells of one kind are shifts of each other. The second list has a cell of each.
  std::vector<unsigned> kinds, samples;
  std::vector<std::array<unsigned, 2>> inner_faces;
  /// For each face of the simplex.
  std::array<std::vector<OuterSide>, 4> outer_sides;
};

/// A simplex of a mesh, with u at the nodes of its tiling, a stride apart.
struct TiledSimplex
{
  const Mesh &mesh;
  std::size_t cell, group;
  LabelsOfFaces labels;
  const double *values;
  std::size_t stride;
  /// Those of each cell, for a caller who has them at hand. omega is a scalar then.
  const CellCoefficients *coefficients = nullptr;
};

/// The estimator for degree 1 on simplices, where each face has one flow, and all has a closed form.
class SimplexResiduals
{
public:
  /// Both must outlive it. The sums have one weight for a face.
  SimplexResiduals(const SimplexTiling &tiling, IndicatorSums &sums);

  void add(const TiledSimplex &patch);

private:
  struct Shape
  {
    /// Through each face, for omega = 1 and the basis function of each vertex.
    std::array<std::array<double, 4>, 4> outflows;
    /// The first entry of the anisotropy times that function's gradient.
    std::array<double, 4> radial;
    /// Of each face, and over it.
    std::array<double, 4> areas, heights;
    double volume, least_height;
  };

  template <unsigned dimension>
  void measure(const Simplex<dimension> &simplex, Shape &shape) const;
  template <unsigned dimension>
  void add_cells(const TiledSimplex &patch);
  void add_outer_sides(const TiledSimplex &patch);
  void add_boundary_side(const TiledSimplex &patch, unsigned side, Label label);
  Cell cell_of_tiling(std::size_t cell) const;
  void take_source(const Point &centre, Label material, double u);

  const SimplexTiling &tiling;
  IndicatorSums &sums;
  const Problem &problem;
  bool does_source_vary;
  CellQuadrature face_rule;

  /// Of the present patch and cell.
  Cell straight;
  Label latest_material = inner_face;
  CellTerms terms = {};
  double source = 0, radius = 0, turn = 1;
  std::vector<Shape> shapes;
  /// Of the nodes, if they are needed.
  std::vector<Point> points;
  /// By side.
  std::vector<FaceSide> sides;
  Vector outflows;
  std::vector<BoundarySample> samples;
};
} // namespace strata
