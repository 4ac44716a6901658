#include "discretization/error_norms.h"
#include "mesh/lagrange_nodes.h"
#include "patch_backend/high_order.h"
#include "patches/line_element.h"

namespace strata
{
namespace
{
/// u on one cell after another, at the points with some reference coordinates in every direction.
class CellSampler
{
public:
  CellSampler(const PatchSpace &space, const Vector &u, std::vector<double> ticks)
      : points{space.tiling().dimension, static_cast<int>(ticks.size()) - 1},
        space(space),
        u(u),
        ticks(std::move(ticks)),
        side(space.degree() + 1)
  {
    for (const double t : this->ticks)
      for (int i = 0; i < side; ++i)
      {
        tables[0].push_back(line_element::lagrange(line_element::nodes[side - 1], side, i, t));
        tables[1].push_back(line_element::lagrange_slope(line_element::nodes[side - 1], side, i, t));
      }
  }

  void move_to(const std::size_t slot, const PatchTiling::Position &at)
  {
    cell = at;
    const int p = side - 1;
    const double *first = &u[space.index(slot, space.tiling().node({at[0] * p, at[1] * p, at[2] * p}))];
    at_nodes.clear();
    PatchTiling{points.dimension, p}.for_each_node(
        [&](const PatchTiling::Position &node)
        { at_nodes.push_back(first[space.tiling().node(node) * space.layout().lanes()]); });
  }

  /// The values at the points, or their derivatives along one direction of the reference cell.
  std::vector<double> evaluate(const int derivative = -1) const
  {
    // Each round takes the slowest index to the points, and makes it the fastest.
    std::vector<double> values = at_nodes;
    for (int d = static_cast<int>(points.dimension); d-- > 0;)
    {
      const std::size_t n_lines = values.size() / side;
      std::vector<double> next(n_lines * ticks.size());
      for (std::size_t line = 0; line < n_lines; ++line)
        for (std::size_t q = 0; q < ticks.size(); ++q)
          for (int i = 0; i < side; ++i)
            next[line * ticks.size() + q] +=
                tables[d == derivative ? 1 : 0][q * side + i] * values[i * n_lines + line];
      values.swap(next);
    }
    return values;
  }

  /// The coordinates of a point in the reference patch.
  Point reference(const PatchTiling::Position &point) const
  {
    Point at{};
    for (unsigned d = 0; d < points.dimension; ++d)
      at[d] = (cell[d] + ticks[point[d]]) * width();
    return at;
  }

  struct Slope
  {
    Point gradient;
    /// Of the cell, as it is at that point.
    double volume, shortest_edge;
  };

  std::vector<Slope> slopes(const CurvedCell &patch) const
  {
    std::vector<Slope> all(points.n_nodes(), {{}, 0, HUGE_VAL});
    const std::vector<double> derivatives[3] = {evaluate(0), evaluate(1),
                                                points.dimension > 2 ? evaluate(2) : std::vector<double>()};
    points.for_each_node(
        [&](const PatchTiling::Position &point)
        {
          const std::size_t q = points.node(point);
          const std::array<Point, 3> t = patch.tangents(reference(point));
          const double determinant = inner_product(t[0], cross_product(t[1], t[2]));
          all[q].volume = std::abs(determinant) * width() * width() * (points.dimension > 2 ? width() : 1);
          for (unsigned d = 0; d < points.dimension; ++d)
          {
            add_scaled(all[q].gradient, derivatives[d][q] / (determinant * width()),
                       cross_product(t[(d + 1) % 3], t[(d + 2) % 3]));
            all[q].shortest_edge = std::min(all[q].shortest_edge, width() * distance(t[d], {}));
          }
        });
    return all;
  }

  const PatchTiling points;

private:
  double width() const { return (side - 1.0) / space.n(); }

  const PatchSpace &space;
  const Vector &u;
  std::vector<double> ticks;
  int side;
  /// The basis functions of a line at the ticks, and their slopes.
  std::array<std::vector<double>, 2> tables;
  PatchTiling::Position cell = {};
  std::vector<double> at_nodes;
};
} // namespace

std::vector<NodeWeight> high_order_weights_at(const PatchSpace &space, const std::size_t slot,
                                              const Point &reference, const unsigned target)
{
  const PatchTiling &tiling = space.tiling();
  const int p = tiling.degree, n_cells = tiling.n / p;
  std::vector<NodeWeight> weights;
  PatchTiling{tiling.dimension, p}.for_each_node(
      [&](PatchTiling::Position at)
      {
        double weight = 1;
        for (unsigned d = 0; d < tiling.dimension; ++d)
        {
          const int cell = std::clamp(static_cast<int>(reference[d] * n_cells), 0, n_cells - 1);
          weight *= line_element::lagrange(line_element::nodes[p], p + 1, at[d], reference[d] * n_cells - cell);
          at[d] += cell * p;
        }
        weights.push_back({space.index(slot, tiling.node(at)), target, weight});
      });
  return weights;
}

void show_high_order_pieces(const PatchSpace &space, const Vector &u, const Discretization::PieceVisitor &visit)
{
  constexpr std::size_t nodes_per_piece = std::size_t{1} << 18U;
  const PatchLayout &layout = space.layout();
  const int p = space.degree();
  const PatchTiling cells = space.tiling().coarser();

  // ParaView's nodes are evenly spaced.
  std::vector<double> ticks;
  for (int i = 0; i <= p; ++i)
    ticks.push_back(1.0 * i / p);
  CellSampler at_nodes(space, u, ticks), at_centre(space, u, {0.5});
  std::vector<PatchTiling::Position> nodes;
  for (const Point &node : lagrange_nodes(cells.type(), p))
    nodes.push_back({static_cast<int>(std::lround(p * node[0])), static_cast<int>(std::lround(p * node[1])),
                     static_cast<int>(std::lround(p * node[2]))});
  const PatchTiling even{cells.dimension, space.n()};

  const SolutionPiece empty{{cells.type()}, {}, {}, static_cast<unsigned>(p)};
  SolutionPiece piece = empty;
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
  {
    const CurvedCell patch = layout.curved_cell(slot);
    const std::vector<Point> vertices = cells.node_points(patch), points = even.node_points(patch);
    const auto first_vertex = static_cast<MeshIndex>(piece.mesh.vertices.size());
    piece.mesh.vertices.insert(piece.mesh.vertices.end(), vertices.begin(), vertices.end());
    cells.for_each_cell(
        [&](const PatchTiling::Position &cell)
        {
          for (unsigned v = 0; v < cells.type().n_vertices(); ++v)
            piece.mesh.cell_vertices.push_back(first_vertex + cells.node(cell, v));
          piece.mesh.cell_materials.push_back(layout.material(slot));
          at_centre.move_to(slot, cell);
          piece.gradients.push_back(at_centre.slopes(patch).front().gradient);
          at_nodes.move_to(slot, cell);
          const std::vector<double> values = at_nodes.evaluate();
          for (const PatchTiling::Position &node : nodes)
          {
            piece.nodes.push_back(
                points[even.node({cell[0] * p + node[0], cell[1] * p + node[1], cell[2] * p + node[2]})]);
            piece.values.push_back(values[at_nodes.points.node(node)]);
          }
        });
    if (piece.nodes.size() < nodes_per_piece && slot + 1 < layout.n_patches())
      continue;
    visit(piece);
    piece = empty;
  }
}

ErrorNorms high_order_errors(const PatchSpace &space, const Vector &u, const Problem &problem)
{
  const Expression &exact = problem.exact_solution.value();
  const line_element::GaussRule &rule = line_element::gauss_rules[space.degree() + 2];
  CellSampler sampler(space, u, {rule.points, rule.points + space.degree() + 2});
  const auto add_patch = [&](const std::size_t slot, ErrorIntegrals &integrals)
  {
    const CurvedCell patch = space.layout().curved_cell(slot);
    space.tiling().coarser().for_each_cell(
        [&](const PatchTiling::Position &cell)
        {
          sampler.move_to(slot, cell);
          const std::vector<double> values = sampler.evaluate();
          const std::vector<CellSampler::Slope> slopes = sampler.slopes(patch);
          sampler.points.for_each_node(
              [&](const PatchTiling::Position &at)
              {
                const std::size_t q = sampler.points.node(at);
                const Point point = patch.map(sampler.reference(at));
                const double weight = rule.weights[at[0]] * rule.weights[at[1]] *
                                      (sampler.points.dimension > 2 ? rule.weights[at[2]] : 1);
                const Point error =
                    difference(slopes[q].gradient,
                               gradient_for_degree(exact, point, slopes[q].shortest_edge, space.degree()));
                integrals.add(weight * slopes[q].volume * problem.coefficients.turn_at(point),
                              values[q] - exact(point), inner_product(error, error));
              });
        });
  };
  const auto add_patches = [&](ErrorIntegrals &integrals)
  {
    for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
      add_patch(slot, integrals);
  };
  return integrate_errors(problem.is_singular(), space.communicator(),
                          [&](ErrorIntegrals &integrals)
                          { space.communicator().agree_on_errors([&] { add_patches(integrals); }); });
}
} // namespace strata
