#pragma once

#include "discretization/cell_map.h"
#include "discretization/fitted_rule.h"
#include "estimator/indicator_sums.h"

namespace strata
{
/// What lies beyond a face.
enum class Beyond : std::uint8_t
{
  equal_cell,
  smaller_cells,
  larger_cell
};

/// A cell with u on it.
struct ResidualElement
{
  ResidualElement(const CellType type, const std::size_t n_nodes) : values(n_nodes)
  {
    geometry.straight.type = type;
  }

  std::size_t group = 0;
  Label material = 0;
  CurvedCell geometry = {};
  /// In the order of the LagrangeBasis.
  Vector values;
  /// Numbers that are the same on all ranks. Those of its parent count only at faces with a larger cell.
  std::array<std::uint64_t, most_cell_vertices> vertices = {}, parent_vertices = {};
  LabelsOfFaces labels = {};
  std::array<Beyond, 6> beyond = {};
};

/// The estimator for any cells and any degree. It works out the flux at the Gauss points, as it is on the
/// reference cell (Piola's transform). The polynomial through those values gives its divergence and its flow
/// through the faces, so curved cells and varying coefficients need no derivatives of their own.
class ElementResiduals
{
public:
  ElementResiduals(const Problem &problem, CellType type, unsigned degree, std::size_t n_groups,
                   std::size_t n_cells);

  void add(const ResidualElement &element);

  Vector finish(const Communicator &communicator) { return sums.finish(communicator); }

private:
  /// The points of the rule on a face, or on a part of it, in an order that both its cells agree on.
  struct FacePoints
  {
    std::vector<Point> references;
    /// For one point after another: the shares of the cell's Gauss points, and of its nodes.
    Vector of_points, of_nodes;
  };

  template <unsigned dimension, std::size_t fixed_size>
  void add_sized(const ResidualElement &element);
  /// At the points of the rule.
  template <unsigned dimension, std::size_t fixed_size>
  void evaluate(const double *u, double *slopes_and_values) const;
  /// It first adds the divergence of the fluxes to the residuals.
  template <unsigned dimension, std::size_t fixed_size>
  double inner_term(const double *fluxes, double *residuals, const double *weights, double reach) const;
  /// The fluxes go by direction, and then by point.
  template <unsigned dimension, std::size_t fixed_size>
  void add_face(const ResidualElement &element, unsigned face, FaceSide side, const double *fluxes);
  void add_boundary_face(const ResidualElement &element, unsigned face, const FaceSide &side,
                         const FacePoints &points);
  /// The order follows from the numbers of the vertices. The part is that at a vertex, unless that is negative.
  template <unsigned dimension>
  const FacePoints &points_on(unsigned face, const std::array<std::uint64_t, most_cell_vertices> &numbers,
                              int part);
  FacePoints make_points(const std::array<unsigned, 3> &corners, int part) const;

  const Problem &problem;
  FittedRule rule;
  CellType type;
  std::vector<std::pair<Point, double>> face_rule;
  IndicatorSums sums;
  CellMap map;
  /// For one basis function after another: its derivatives in each direction and its values, at the Gauss points.
  Vector basis_table;
  /// By face. The outer normal on the reference cell is as long as the face is large.
  std::vector<Point> normals;
  std::vector<std::vector<unsigned>> face_vertices;
  std::vector<FacePoints> known_points;

  /// Of the present cell.
  Label material = inner_face;
  CellTerms terms = {};
  Vector room, outflows;
  std::vector<BoundarySample> samples;
};
} // namespace strata
