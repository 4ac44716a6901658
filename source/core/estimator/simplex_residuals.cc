#include "estimator/simplex_residuals.h"

#include "base/ranges.h"

#include <map>

namespace strata
{
namespace
{
std::vector<SimplexTiling::Position> corners_of(const CellType type)
{
  std::vector<SimplexTiling::Position> corners(type.n_vertices());
  for (unsigned d = 0; d < type.dimension; ++d)
    corners[d + 1][d] = 1;
  return corners;
}
} // namespace

SimplexTiling::SimplexTiling(const CellType type)
    : SimplexTiling(type, 1, corners_of(type), consecutive<unsigned>(type.n_vertices()))
{
}

SimplexTiling::SimplexTiling(const CellType type, const int n, const std::vector<Position> &positions,
                             std::vector<unsigned> given_nodes)
    : cell_nodes(std::move(given_nodes))
{
  for (const Position &at : positions)
    nodes.push_back({1.0 * at[0] / n, 1.0 * at[1] / n, 1.0 * at[2] / n});
  const unsigned n_vertices = type.n_vertices();
  std::map<std::array<Position, 4>, unsigned> kind_of_edges;
  // A face is known by the sum of its vertices.
  std::vector<std::pair<Position, unsigned>> faces;
  for (unsigned c = 0; c < cell_nodes.size() / n_vertices; ++c)
  {
    const auto vertex = [&](const unsigned v) { return positions[cell_nodes[c * n_vertices + v]]; };
    std::array<Position, 4> edges{};
    Position sum{};
    for (unsigned k = 0; k < 3 * n_vertices; ++k)
    {
      edges[k / 3][k % 3] = vertex(k / 3)[k % 3] - vertex(0)[k % 3];
      sum[k % 3] += vertex(k / 3)[k % 3];
    }
    kinds.push_back(kind_of_edges.try_emplace(edges, kind_of_edges.size()).first->second);
    centres.push_back(times(1.0 / (n * n_vertices), {1.0 * sum[0], 1.0 * sum[1], 1.0 * sum[2]}));
    samples.resize(kind_of_edges.size(), c);
    for (unsigned v = 0; v < n_vertices; ++v)
      faces.push_back({{sum[2] - vertex(v)[2], sum[1] - vertex(v)[1], sum[0] - vertex(v)[0]}, c * n_vertices + v});
  }

  boost::sort(faces);
  for (auto face = faces.begin(); face != faces.end(); ++face)
    if (const auto next = face + 1; next != faces.end() && next->first == face->first)
      inner_faces.push_back({(face++)->second, next->second});
    else
    {
      const auto [z, y, x] = face->first;
      const std::array weights{static_cast<int>(type.dimension) * n - x - y - z, x, y, z};
      OuterSide &side = outer_sides[boost::find(weights, 0) - weights.begin()].emplace_back();
      side.side = face->second;
      boost::copy(weights, side.weights.begin());
    }
}

SimplexResiduals::SimplexResiduals(const SimplexTiling &tiling, IndicatorSums &sums)
    : tiling(tiling),
      sums(sums),
      problem(sums.problem),
      does_source_vary(problem.source.uses_position() || problem.is_nonlinear() ||
                       problem.coefficients.is_axisymmetric()),
      face_rule({problem.dimension - 1, CellShape::simplex}, 2),
      straight{{problem.dimension, CellShape::simplex}, {}},
      shapes(tiling.samples.size()),
      sides(tiling.cell_nodes.size()),
      outflows(sides.size())
{
}

void SimplexResiduals::add(const TiledSimplex &patch)
{
  with_constant(problem.dimension, [&](const auto dimension) { add_cells<dimension()>(patch); });

  double sum = 0;
  for (const auto &[a, b] : tiling.inner_faces)
    sum += std::pow(outflows[a] + outflows[b], 2) * sides[a].weight_with(sides[b]) *
           (sides[a].part() + sides[b].part());
  sums.add(patch.group, sum);
  add_outer_sides(patch);
}

template <unsigned dimension>
inline void SimplexResiduals::measure(const Simplex<dimension> &simplex, Shape &shape) const
{
  constexpr unsigned n = dimension + 1;
  std::array<Point, n> gradients = simplex.gradients();
  const double size = dimension * (shape.volume = simplex.volume());
  double least_height = HUGE_VAL;
  for (unsigned v = 0; problem.coefficients.is_axisymmetric() && v < n; ++v)
    shape.radial[v] = terms.anisotropy.times(gradients[v])[0];
  for (unsigned v = 0; problem.coefficients.is_anisotropic() && v < n; ++v)
    gradients[v] = terms.anisotropy.root_times(gradients[v]);
    // The face opposite a vertex has the outer normal -d |T| grad psi.
#pragma GCC unroll 4
  for (unsigned f = 0; f < n; ++f)
  {
    const double slope = std::sqrt(inner_product(gradients[f], gradients[f]));
    shape.areas[f] = size * slope;
    for (unsigned v = 1; v < n; ++v)
      shape.outflows[f][v] = size * inner_product(gradients[f], gradients[v]);
    least_height = std::min(least_height, shape.heights[f] = 1 / slope);
  }
  shape.least_height = least_height;
}

template <unsigned dimension>
void SimplexResiduals::add_cells(const TiledSimplex &patch)
{
  constexpr std::size_t n = dimension + 1;
  const Label material = patch.mesh.cell_materials[patch.cell];
  const Coefficients &coefficients = problem.coefficients;
  const bool is_curved = patch.mesh.is_curved(patch.cell), is_whole = tiling.kinds.size() == 1;
  const bool do_terms_vary = patch.coefficients == nullptr && !coefficients.are_constant_by_material();
  const bool has_own_shapes = is_curved || (do_terms_vary && coefficients.is_anisotropic());
  for (unsigned v = 0; v < n; ++v)
    straight.vertices[v] = patch.mesh.vertices[patch.mesh.cell_vertices[patch.cell * n + v]];
  points.clear();
  if (is_curved || do_terms_vary)
    boost::transform(tiling.nodes, std::back_inserter(points),
                     [geometry = patch.mesh.curved_cell(patch.cell)](const Point &node)
                     { return geometry.map(node); });
  if (std::exchange(latest_material, material) != material)
  {
    terms = coefficients.are_constant_by_material() ? coefficients.terms_on_cell(straight, material) : terms;
    source = does_source_vary ? 0 : problem.source.on(material)({});
  }
  const Simplex<dimension> whole(patch.mesh, patch.cell);
  if (is_whole && !has_own_shapes)
    measure(whole, shapes.front());
  for (std::size_t kind = 0; !is_whole && !has_own_shapes && kind < shapes.size(); ++kind)
    measure(Simplex<dimension>(cell_of_tiling(tiling.samples[kind])), shapes[kind]);

  double sum = 0;
  std::array<double, n> u{};
  for (std::size_t c = 0; c < tiling.kinds.size(); ++c)
  {
    const unsigned *nodes = &tiling.cell_nodes[c * n];
    for (unsigned v = 0; v < n; ++v)
      u[v] = patch.values[nodes[v] * patch.stride];
    const double mean = boost::accumulate(u, 0.0) * (1.0 / n);
    if (patch.coefficients != nullptr)
      terms.scalars = patch.coefficients[c];
    else if (do_terms_vary)
    {
      coefficients.set_solution(CellSolution::of(u.data(), n));
      terms = coefficients.terms_on_cell(cell_of_tiling(c), material);
    }
    if (does_source_vary)
    {
      Point centre = straight.vertices[0];
      for (unsigned d = 0; d < dimension; ++d)
        add_scaled(centre, tiling.centres[c][d], whole.edges[d]);
      take_source(is_curved ? cell_of_tiling(c).centre() : centre, material, mean);
    }
    if (has_own_shapes)
      measure(Simplex<dimension>(points.data(), nodes), shapes.front());
    const Shape &shape = shapes[has_own_shapes ? 0 : tiling.kinds[c]];
    const double omega = terms.scalars.diffusion, reaction = terms.scalars.reaction;
    const double reach = reach_across(shape.least_height, dimension, terms.scalars);

    // In differences, so that a large constant in u does not round the flows.
    const auto of_u = [&](const std::array<double, 4> &weights)
    {
      double flow = 0;
      for (unsigned v = 1; v < n; ++v)
        flow += weights[v] * (u[v] - u[0]);
      return omega * flow;
    };
    for (unsigned f = 0; f < n; ++f)
    {
      outflows[c * n + f] = of_u(shape.outflows[f]);
      sides[c * n + f] = {omega * shape.areas[f], reach_across(shape.heights[f], dimension, terms.scalars), turn};
    }
    const double residual = source - reaction * mean + (radius > 0 ? of_u(shape.radial) / radius : 0);
    sum += turn * shape.volume * (reach * residual) * (reach * residual / omega);
  }
  sums.add(patch.group, sum);
}

void SimplexResiduals::add_outer_sides(const TiledSimplex &patch)
{
  std::array<std::uint64_t, 4> keys{};
  for (unsigned v = 0; v <= problem.dimension; ++v)
    keys[v] = vertex_key(patch.mesh.vertex_of(patch.cell, v));
  for (unsigned f = 0; f <= problem.dimension; ++f)
    if (const Label label = patch.labels[f]; label == inner_face)
      for (const auto &[side, weights] : tiling.outer_sides[f])
        sums.add_side(patch.group, boost::inner_product(weights, keys, std::uint64_t{0}), sides[side],
                      &outflows[side]);
    else if (!sums.is_exact_on(label))
      for (const SimplexTiling::OuterSide &outer : tiling.outer_sides[f])
        add_boundary_side(patch, outer.side, label);
}

void SimplexResiduals::add_boundary_side(const TiledSimplex &patch, const unsigned side, const Label label)
{
  const unsigned n = problem.dimension + 1, face = side % n, *nodes = &tiling.cell_nodes[side - face];
  const Cell cell = cell_of_tiling(side / n);
  const double area = cell.face_area(face);
  samples.clear();
  for (const QuadraturePoint &point : face_rule.on_face(cell.face(face)))
  {
    double value = 0;
    for (unsigned v = 0; v + 1 < n; ++v)
      value += point.values[v] * patch.values[nodes[v < face ? v : v + 1] * patch.stride];
    samples.push_back({point.position, point.weight / area, area, value, outflows[side]});
  }
  sums.add_boundary_face(patch.group, label, sides[side], samples);
}

Cell SimplexResiduals::cell_of_tiling(const std::size_t cell) const
{
  Cell part{straight.type, {}};
  for (std::size_t v = 0, n = problem.dimension + 1; v < n; ++v)
    if (const unsigned node = tiling.cell_nodes[cell * n + v]; points.empty())
      part.vertices[v] = straight.map(tiling.nodes[node]);
    else
      part.vertices[v] = points[node];
  return part;
}

void SimplexResiduals::take_source(const Point &centre, const Label material, const double u)
{
  const Coefficients &coefficients = problem.coefficients;
  coefficients.set_solution(u);
  // A singular source may have no value at just this point.
  source = problem.source.on(material).value_or_zero(centre) + problem.source_of_solution.on(material)(centre);
  radius = coefficients.is_axisymmetric() ? centre[0] : 0;
  turn = coefficients.turn_at(centre);
}
} // namespace strata
