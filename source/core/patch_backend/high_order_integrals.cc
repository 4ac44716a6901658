#include "patch_backend/high_order.h"

#include "base/ranges.h"
#include "discretization/cell_quadrature.h"
#include "patch_backend/patch_faces.h"
#include "patches/line_element.h"

namespace strata
{
namespace
{
/// Calls visit(cell, point of the cell) for the Gauss points of a patch or of a side, in the order in which they
/// are stored.
template <typename Visitor>
void for_each_gauss_point(const PatchTiling &tiling, const unsigned dimension, const Visitor &visit)
{
  PatchTiling{dimension, tiling.n / tiling.degree - 1}.for_each_node(
      [&](const PatchTiling::Position &cell)
      {
        PatchTiling{dimension, tiling.degree}.for_each_node([&](const PatchTiling::Position &point)
                                                            { visit(cell, point); });
      });
}

/// The directions along a side, in ascending order.
std::array<unsigned, 2> directions_along(const unsigned side)
{
  return {side / 2 == 0 ? 1U : 0U, side / 2 == 2 ? 1U : 2U};
}
} // namespace

std::vector<Point> high_order_gauss_points(const PatchSpace &space, const std::size_t slot)
{
  const PatchTiling &tiling = space.tiling();
  const int side = tiling.degree + 1, n_cells = tiling.n / tiling.degree;
  std::vector<double> ticks;
  for (int cell = 0; cell < n_cells; ++cell)
    for (int q = 0; q < side; ++q)
      ticks.push_back((cell + line_element::gauss_rules[side].points[q]) / n_cells);
  const std::vector<Point> by_rows = PatchTiling::map_ticks(space.layout().curved_cell(slot), ticks);
  const PatchTiling all{tiling.dimension, side * n_cells - 1};
  std::vector<Point> points;
  points.reserve(by_rows.size());
  for_each_gauss_point(
      tiling, tiling.dimension,
      [&](const PatchTiling::Position &cell, const PatchTiling::Position &q) {
        points.push_back(by_rows[all.node({cell[0] * side + q[0], cell[1] * side + q[1], cell[2] * side + q[2]})]);
      });
  return points;
}

std::vector<double> high_order_gauss_values(const PatchSpace &space, const std::size_t slot, const Vector &u)
{
  const PatchTiling &tiling = space.tiling();
  const LagrangeBasis basis(tiling.type(), tiling.degree);
  std::vector<double> table, values;
  for (const auto &[point, weight] : reference_rule(tiling.type(), tiling.degree + 1))
    for (std::size_t node = 0; node < basis.size(); ++node)
      table.push_back(basis.value(node, point));
  std::vector<std::size_t> nodes;
  tiling.coarser().for_each_cell_with_vertices(
      [&](std::size_t /*number*/, const PatchTiling::CellVertices &vertices)
      {
        PatchCell{space, slot, vertices}.find_nodes(basis, nodes);
        for (const double *psi = table.data(); psi != table.data() + table.size();)
          values.push_back(boost::accumulate(
              nodes, 0.0, [&](const double sum, const std::size_t node) { return sum + *psi++ * u[node]; }));
      });
  return values;
}

SidePoints::SidePoints(const PatchSpace &space, const BoundaryFace &side, const Coefficients &coefficients)
{
  const PatchTiling &tiling = space.tiling();
  const line_element::GaussRule &rule = line_element::gauss_rules[tiling.degree + 1];
  const double width = 1.0 * tiling.degree / tiling.n;
  const CurvedCell patch = space.layout().curved_cell(side.cell);
  const std::array<unsigned, 2> along = directions_along(side.face);
  for_each_gauss_point(tiling, tiling.dimension - 1,
                       [&](const PatchTiling::Position &cell, const PatchTiling::Position &q)
                       {
                         Point reference{};
                         reference[side.face / 2] = side.face % 2;
                         double weight = 1;
                         for (unsigned d = 0; d + 1 < tiling.dimension; ++d)
                         {
                           reference[along[d]] = (cell[d] + rule.points[q[d]]) * width;
                           weight *= rule.weights[q[d]] * width;
                         }
                         const std::array<Point, 3> tangents = patch.tangents(reference);
                         points.push_back(patch.map(reference));
                         references.push_back(reference);
                         weights.push_back(weight *
                                           distance(cross_product(tangents[along[0]], tangents[along[1]]), {}) *
                                           coefficients.turn_at(points.back()));
                       });
}

Vector high_order_integrals_by_patch(const PatchMatrix &matrix, const Density &density,
                                     const Coefficients &coefficients)
{
  const PatchSpace &space = matrix.space();
  const PatchLayout &layout = space.layout();
  const std::size_t lanes = layout.lanes();
  const bool varies = density.uses_position || coefficients.is_axisymmetric();
  Vector integrals = space.zeros(), values;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    values.clear();
    for (std::size_t slot = b * lanes; slot < std::min((b + 1) * lanes, layout.n_patches()); ++slot)
    {
      const std::vector<Point> points =
          varies ? high_order_gauss_points(space, slot) : std::vector{layout.cell(slot).centre()};
      values.resize(points.size() * lanes);
      for (std::size_t q = 0; q < points.size(); ++q)
        values[q * lanes + slot % lanes] =
            density.at(points[q], layout.material(slot)) * coefficients.turn_at(points[q]);
    }
    if (local_largest(values) > 0)
      space.high_order_kernels().add_load(space.n(), matrix.stencils(b), {values.data(), varies ? 1 : 0},
                                          space.batch(integrals, b));
  }
  return integrals;
}
} // namespace strata
