#include "estimator/element_residuals.h"

#include "base/ranges.h"
#include "discretization/cell_quadrature.h"
#include "mesh/simplex.h"

namespace strata
{
namespace
{
Vector shares_of_weights(const std::vector<std::pair<Point, double>> &rule)
{
  Vector weights;
  for (const auto &[point, weight] : rule)
    weights.push_back(weight);
  return (1 / local_sum(weights)) * weights;
}
} // namespace

ElementResiduals::ElementResiduals(const Problem &problem, const CellType type, const unsigned degree,
                                   const std::size_t n_groups, const std::size_t n_cells)
    : problem(problem),
      rule(type, degree),
      type(type),
      face_rule(reference_rule(type.face_type(), degree + 1)),
      sums(problem, n_groups, shares_of_weights(face_rule), n_cells),
      map(type, rule.points),
      face_vertices(type.n_faces()),
      known_points(std::size_t{9} * 8 * 8 * 8),
      room((type.dimension + 3) * rule.size()),
      outflows(face_rule.size())
{
  for (std::size_t i = 0; i < rule.basis.size(); ++i)
    for (unsigned d = 0; d <= type.dimension; ++d)
      for (const Point &point : rule.points)
        basis_table.push_back(d < type.dimension ? rule.basis.gradient(i, point)[d] : rule.basis.value(i, point));
  for (unsigned f = 0; f < type.n_faces(); ++f)
  {
    if (type.is_cube())
      normals.emplace_back()[f / 2] = f % 2 == 0 ? -1 : 1;
    else
      normals.push_back(times(-(type.dimension * local_sum(rule.weights)), type.shape_gradient(f, {})));
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      if (contains(type.face_vertices(f), v))
        face_vertices[f].push_back(v);
  }
}

void ElementResiduals::add(const ResidualElement &element)
{
  // With a fixed size the short loops of degree 1 are unrolled.
  with_constant(type.dimension,
                [&](const auto dimension)
                {
                  type.is_cube() && rule.basis.degree == 1 ? add_sized<dimension(), 1U << dimension()>(element)
                                                           : add_sized<dimension(), 0>(element);
                });
}

template <unsigned dimension, std::size_t fixed_size>
void ElementResiduals::evaluate(const double *u, double *slopes_and_values) const
{
  const std::size_t n = fixed_size > 0 ? fixed_size : rule.size(), length = (dimension + 1) * n;
  std::fill_n(slopes_and_values, dimension * n, 0);
  std::fill_n(slopes_and_values + dimension * n, n, u[0]);
  // Differences keep a constant out of the slopes.
  for (std::size_t i = 1; i < (fixed_size > 0 ? fixed_size : rule.basis.size()); ++i)
  {
    const double *row = &basis_table[i * length], rise = u[i] - u[0];
    for (std::size_t k = 0; k < length; ++k)
      slopes_and_values[k] += rise * row[k];
  }
}

template <unsigned dimension, std::size_t fixed_size>
void ElementResiduals::add_sized(const ResidualElement &element)
{
  const std::size_t n = fixed_size > 0 ? fixed_size : rule.size();
  const std::size_t n_nodes = fixed_size > 0 ? fixed_size : rule.basis.size();
  const Coefficients &coefficients = problem.coefficients;
  const Cell &cell = element.geometry.straight;
  const double *u = element.values.data();
  const Expression &source = problem.source.on(element.material),
                   &source_of_u = problem.source_of_solution.on(element.material);
  const bool is_sampled = rule.basis.degree > 1 && !coefficients.are_constant_by_material();
  const bool uses_solution = problem.is_nonlinear();
  map.move_to<dimension>(element.geometry);
  if (uses_solution)
    coefficients.set_solution(CellSolution::of(u, n_nodes));
  if (!is_sampled &&
      (std::exchange(material, element.material) != element.material || !coefficients.are_constant_by_material()))
    terms = coefficients.terms_on_cell(cell, material);

  const auto with_anisotropy = [&](const Point &direction)
  { return coefficients.is_anisotropic() ? terms.anisotropy.times(direction) : direction; };

  // With a fixed size these stay in registers.
  std::array<double, (dimension + 2) * fixed_size> small{};
  double *fluxes = fixed_size > 0 ? small.data() : room.data(), *residuals = fluxes + dimension * n,
         *weights = residuals + n;

  // At first the fluxes are the slopes of u, and the residuals its values.
  evaluate<dimension, fixed_size>(u, fluxes);

  // The data are as the assembly takes them.
  CellCoefficients mean{0, 0};
  CellFrame sum_of_frames;
  double volume = 0, turn = 0;
  for (std::size_t q = 0; q < n; ++q)
  {
    const Point &place = map.places[q];
    const CellFrame &frame = map.frame(q);
    const double value = residuals[q];
    Point slope{};
    for (unsigned d = 0; d < dimension; ++d)
      slope[d] = fluxes[d * n + q];
    if (uses_solution)
      coefficients.set_solution(value);
    if (is_sampled)
      terms = coefficients.terms_at(place, element.material);
    const auto [omega, reaction] = terms.scalars;
    const Point flux = times(omega, with_anisotropy(frame.gradient<dimension>(slope)));
    for (unsigned d = 0; d < dimension; ++d)
    {
      fluxes[d * n + q] = inner_product(flux, frame.normals[d]);
      add_scaled(sum_of_frames.normals[d], 1, frame.normals[d]);
    }
    residuals[q] = frame.volume * (source(place) + source_of_u(place) - reaction * value +
                                   (coefficients.is_axisymmetric() ? flux[0] / place[0] : 0));
    weights[q] = rule.weights[q] * coefficients.turn_at(place) * frame.inverse_volume / omega;
    const double weight = rule.weights[q] * frame.volume;
    mean = {mean.diffusion + weight * omega, mean.reaction + weight * reaction};
    turn += weight * coefficients.turn_at(place);
    volume += weight;
  }
  mean = {mean.diffusion / volume, mean.reaction / volume};
  turn /= volume;
  const double volume_by_degree = (type.is_cube() ? 1 : dimension) * volume / rule.basis.degree;
  double reach = HUGE_VAL;
  for (unsigned f = 0; f < type.n_faces(); ++f)
  {
    // Those of the cell's mean shape.
    const Point normal = sum_of_frames.normal<dimension>(normals[f]);
    const double area = std::sqrt(inner_product(normal, with_anisotropy(normal))) * (1.0 / static_cast<double>(n));
    const double height = volume_by_degree / area;
    const FaceSide side{mean.diffusion * area, reach_across(height, dimension, mean), turn};
    add_face<dimension, fixed_size>(element, f, side, fluxes);
    reach = std::min(reach, side.reach);
  }

  sums.add(element.group, inner_term<dimension, fixed_size>(fluxes, residuals, weights, reach));
}

template <unsigned dimension, std::size_t fixed_size>
double ElementResiduals::inner_term(const double *fluxes, double *residuals, const double *weights,
                                    const double reach) const
{
  const std::size_t n = fixed_size > 0 ? fixed_size : rule.size();
  for (std::size_t k = 0; k < dimension * n; ++k)
  {
    const double *shares = &rule.derivatives[(k % n * dimension + k / n) * n], flux = fluxes[k];
    for (std::size_t q = 0; q < n; ++q)
      residuals[q] += shares[q] * flux;
  }
  double sum = 0;
  for (std::size_t q = 0; q < n; ++q)
    sum += weights[q] * (reach * residuals[q]) * (reach * residuals[q]);
  return sum;
}

template <unsigned dimension, std::size_t fixed_size>
void ElementResiduals::add_face(const ResidualElement &element, const unsigned face, FaceSide side,
                                const double *fluxes)
{
  const Label label = element.labels[face];
  if (label != inner_face && sums.is_exact_on(label))
    return;
  const std::size_t n = fixed_size > 0 ? fixed_size : rule.size();
  const std::size_t n_points = fixed_size > 0 ? fixed_size / 2 : face_rule.size();
  const Beyond beyond = label == inner_face ? element.beyond[face] : Beyond::equal_cell;
  const double share = beyond == Beyond::smaller_cells ? 2.0 / type.n_children() : 1;
  side.conductance *= share;
  std::array<double, fixed_size> small{};
  double *normal_fluxes = fixed_size > 0 ? small.data() : &room[(dimension + 2) * n];
  std::fill_n(normal_fluxes, n, 0);
  for (unsigned d = 0; d < dimension; ++d)
    if (const double factor = -share * normals[face][d]; factor != 0)
      for (std::size_t q = 0; q < n; ++q)
        normal_fluxes[q] += factor * fluxes[d * n + q];
  const auto &numbers = beyond == Beyond::larger_cell ? element.parent_vertices : element.vertices;
  const auto find_outflows = [&](const int part) -> const FacePoints &
  {
    const FacePoints &points = points_on<dimension>(face, numbers, part);
    for (std::size_t k = 0; k < n_points; ++k)
      outflows[k] = std::inner_product(normal_fluxes, normal_fluxes + n, &points.of_points[k * n], 0.0);
    return points;
  };
  if (beyond != Beyond::smaller_cells)
    if (const FacePoints &points = find_outflows(-1); label != inner_face)
      return add_boundary_face(element, face, side, points);

  std::uint64_t key = 0;
  for (const unsigned v : face_vertices[face])
    key += vertex_key(numbers[v]);
  if (beyond == Beyond::equal_cell)
    return sums.add_side(element.group, key, side, outflows.data());
  // A part of a face goes by the whole, and by the vertex that it shares with that.
  for (const unsigned v : face_vertices[face])
  {
    if (beyond == Beyond::smaller_cells)
      find_outflows(static_cast<int>(v));
    if (element.vertices[v] == numbers[v])
      sums.add_side(element.group, key + vertex_key(numbers[v]), side, outflows.data());
  }
}

void ElementResiduals::add_boundary_face(const ResidualElement &element, const unsigned face, const FaceSide &side,
                                         const FacePoints &points)
{
  const double total = type.is_cube() || type.dimension < 3 ? 1 : 0.5;
  samples.clear();
  for (std::size_t k = 0; k < face_rule.size(); ++k)
  {
    const Point &reference = points.references[k];
    samples.push_back({element.geometry.map(reference), face_rule[k].second / total,
                       distance(CellFrame(element.geometry.tangents(reference)).normal(normals[face]), {}),
                       std::inner_product(element.values.begin(), element.values.end(),
                                          &points.of_nodes[k * rule.basis.size()], 0.0),
                       outflows[k]});
  }
  sums.add_boundary_face(element.group, element.labels[face], side, samples);
}

template <unsigned dimension>
const ElementResiduals::FacePoints &
ElementResiduals::points_on(const unsigned face, const std::array<std::uint64_t, most_cell_vertices> &numbers,
                            const int part)
{
  // The points count from the lowest vertex, along its edges to the lower and then the higher neighbour.
  const std::vector<unsigned> &vertices = face_vertices[face];
  const std::size_t n = dimension < 3 ? dimension : vertices.size();
  std::size_t first = 0;
  for (std::size_t k = 1; k < n; ++k)
    first = numbers[vertices[k]] < numbers[vertices[first]] ? k : first;
  std::array<unsigned, 3> corners{vertices[first], 0, 0};
  for (std::size_t k = 1; k < dimension; ++k)
    corners[k] = vertices[n == 3 ? (first + k) % 3 : first ^ k];
  if (dimension == 3 && numbers[corners[2]] < numbers[corners[1]])
    std::swap(corners[1], corners[2]);
  FacePoints &points = known_points[corners[0] + 8 * (corners[1] + 8 * (corners[2] + 8 * (part + 1)))];
  if (points.references.empty())
    points = make_points(corners, part);
  return points;
}

ElementResiduals::FacePoints ElementResiduals::make_points(const std::array<unsigned, 3> &corners,
                                                           const int part) const
{
  const auto &vertices = reference_cell(type).vertices;
  FacePoints points;
  for (const auto &[on_face, weight] : face_rule)
  {
    Point place = vertices[corners[0]];
    for (unsigned d = 1; d < type.dimension; ++d)
      add_scaled(place, on_face[d - 1], difference(vertices[corners[d]], vertices[corners[0]]));
    if (part >= 0)
      add_scaled(place, 0.5, difference(vertices[part], place));
    points.references.push_back(place);
    boost::push_back(points.of_points, rule.shares_at(place));
    for (std::size_t i = 0; i < rule.basis.size(); ++i)
      points.of_nodes.push_back(rule.basis.value(i, place));
  }
  return points;
}
} // namespace strata
