// Most of the time for the errors goes to the user's expression. Where a cell is small, the error is so nearly a
// polynomial of degree 2 that its values at the Gauss points give its gradient too. One more value, near a corner,
// tells whether that holds. Elsewhere the gradient comes from differences.

#include "discretization/cell_errors.h"

#include "base/ranges.h"
#include "discretization/cell_map.h"
#include "discretization/exact_values.h"
#include "discretization/fitted_rule.h"
#include "mesh/simplex.h"

#include <limits>

namespace strata
{
namespace
{
/// |g - grad u|^2, where u has this value at the point. Differences over the reach stay inside the cell, where u
/// has no kink.
double squared_distance_to_gradient(const Point &g, const Expression &u, const unsigned dimension,
                                    const Point &point, const double value, const double reach)
{
  // One-sided differences take half the evaluations. Their own error is 1e-4 of that of degree 1.
  const double step = 1e-4 * reach;
  double square = 0;
  for (unsigned d = 0; d < dimension; ++d)
  {
    Point ahead = point;
    ahead[d] += step;
    const double error = g[d] - (u(ahead) - value) / (ahead[d] - point[d]);
    square += error * error;
  }
  const double rounding = std::numeric_limits<double>::epsilon() * std::abs(value) / step;
  if (square > 1e8 * rounding * rounding)
    return square;
  const Point error = difference(g, u.gradient(point, 1e-3 * reach));
  return inner_product(error, error);
}

/// Of the polynomial of degree 2, for which central differences are exact.
Vector slope_shares(const FittedRule &rule, const Point &reference, const unsigned direction)
{
  Point before = reference, after = reference;
  before[direction] -= 0.5;
  after[direction] += 0.5;
  Vector shares = rule.shares_at(after);
  add_scaled(shares, -1, rule.shares_at(before));
  return shares;
}

template <unsigned dimension, bool is_cube>
class CellErrors
{
public:
  CellErrors(const Problem &problem, ExactValues *known)
      : known(known),
        exact(problem.exact_solution.value()),
        coefficients(problem.coefficients),
        rule(type, 2),
        references(with_check(rule.points)),
        map(type, references)
  {
    boost::copy(rule.weights, weights.begin());
    boost::copy(rule.shares_at(references.back()), of_check.begin());
    for (std::size_t k = 0; k < n_vertices * (n + 1); ++k)
      basis_values[k / (n + 1)][k % (n + 1)] = type.shape_value(k / (n + 1), references[k % (n + 1)]);
    const FittedRule line({1, CellShape::cube}, 2);
    for (std::size_t i = 0; i < 3; ++i)
      boost::copy(slope_shares(line, line.points[i], 0), along_line[i].begin());
    slope_weights.fill(local_sum(rule.weights) / n_slopes);
    if constexpr (is_cube)
      slope_weights = weights;
    // A simplex has the rule of degree 2 with one point towards each vertex.
    const double far = (1 - 1 / std::sqrt(dimension + 2.0)) / (dimension + 1);
    for (std::size_t i = 0; !is_cube && i < dimension * n_slopes; ++i)
    {
      Point place{};
      for (unsigned d = 0; d < dimension; ++d)
        place[d] = d == i % n_slopes ? 1 - dimension * far : far;
      const Vector shares = slope_shares(rule, place, i / n_slopes);
      for (std::size_t k = 0; k < n; ++k)
        in_slopes[k][i] = shares[k];
    }
  }

  void add(const SolutionPiece &piece, ErrorIntegrals &integrals)
  {
    // A cubic part with this squared miss has about 1e-4 of the squared gradient.
    const double share_of_miss = 2e-6 / local_sum(rule.weights);
    CurvedCell cell{{type, {}}};
    for (std::size_t c = 0; c < piece.mesh.n_cells(); ++c)
    {
      for (unsigned v = 0; v < n_vertices; ++v)
      {
        const MeshIndex vertex = piece.mesh.cell_vertices[c * n_vertices + v];
        cell.straight.vertices[v] = piece.mesh.vertices[vertex];
        values[v] = piece.values[vertex];
      }
      map.move_to<dimension>(cell);
      evaluate(cell.straight);
      find_slopes();

      // The integrals of the products of two slopes.
      std::array<Point, dimension> products{};
      double steepness = 0;
      for (unsigned d = 0; d < dimension; steepness += products[d][d], ++d)
        for (unsigned e = 0; e <= d; ++e)
          for (std::size_t q = 0; q < n_slopes; ++q)
            products[d][e] += slope_weights[q] * slopes[d * n_slopes + q] * slopes[e * n_slopes + q];
      const double miss = std::inner_product(of_check.begin(), of_check.end(), errors.begin(), -errors[n]);
      const double rounding =
          std::numeric_limits<double>::epsilon() * (std::abs(solution[0]) + std::abs(values[0]));
      const bool is_fitted = miss * miss + 100 * rounding * rounding < share_of_miss * steepness;
      if (!is_fitted || !map.has_one_frame() || coefficients.is_axisymmetric())
      {
        add_by_points(is_fitted && is_cube, integrals);
        continue;
      }
      const CellFrame &frame = map.frame(0);
      double square = 0;
      for (unsigned d = 0; d < dimension; ++d)
        for (unsigned e = 0; e <= d; ++e)
          square += (e < d ? 2 : 1) * products[d][e] * frame.inverse_volume *
                    inner_product(frame.normals[d], frame.normals[e]);
      integrals.add(weights, frame.volume, errors.data(), square);
    }
  }

private:
  static constexpr CellType type{dimension, is_cube ? CellShape::cube : CellShape::simplex};
  static constexpr std::size_t n_vertices = is_cube ? 1U << dimension : dimension + 1;
  /// The points of the rule, and those at which the slopes are integrated.
  static constexpr std::size_t n = (is_cube ? std::array{3, 9, 27} : std::array{3, 7, 14})[dimension - 1];
  static constexpr std::size_t n_slopes = is_cube ? n : n_vertices;

  static std::vector<Point> with_check(std::vector<Point> points)
  {
    points.push_back({0.02, dimension > 1 ? 0.05 : 0, dimension > 2 ? 0.035 : 0});
    return points;
  }

  void evaluate(const Cell &cell)
  {
    const std::uint64_t key = known != nullptr ? ExactValues::key_of(cell) : 0;
    if (const double *found = known != nullptr ? known->find(key) : nullptr)
      std::copy_n(found, n + 1, solution.begin());
    else
    {
      for (std::size_t q = 0; q < n; ++q)
        solution[q] = exact(map.places[q]);
      solution[n] = exact.value_or_zero(map.places[n]);
    }
    if (known != nullptr)
      known->keep(key, solution.data(), n + 1);
    for (std::size_t q = 0; q <= n; ++q)
    {
      double sum = -solution[q];
      for (std::size_t v = 0; v < n_vertices; ++v)
        sum += values[v] * basis_values[v][q];
      errors[q] = sum;
    }
  }

  void find_slopes()
  {
    if constexpr (is_cube)
    {
#pragma GCC unroll 81
      for (std::size_t i = 0; i < dimension * n; ++i)
      {
        const std::size_t stride = i < n ? 1 : i < 2 * n ? 3 : 9, place = i % n / stride % 3;
        const double *line = &errors[i % n - place * stride];
        slopes[i] = along_line[place][0] * line[0] + along_line[place][1] * line[stride] +
                    along_line[place][2] * line[2 * stride];
      }
      return;
    }
    for (std::size_t i = 0; i < slopes.size(); ++i)
    {
      double sum = 0;
#pragma GCC unroll 14
      for (std::size_t k = 0; k < n; ++k)
        sum += in_slopes[k][i] * errors[k];
      slopes[i] = sum;
    }
  }

  void add_by_points(const bool has_slopes, ErrorIntegrals &integrals) const
  {
    for (std::size_t q = 0; q < n; ++q)
    {
      const CellFrame &frame = map.frame(q);
      Point slope{};
      for (unsigned d = 0; has_slopes && d < dimension; ++d)
        slope[d] = slopes[d * n_slopes + q];
      const Point gradient = frame.gradient<dimension>(slope);
      integrals.add(weights[q] * frame.volume * coefficients.turn_at(map.places[q]), errors[q],
                    has_slopes ? inner_product(gradient, gradient) : by_differences(q));
    }
  }

  double by_differences(const std::size_t q) const
  {
    const CellFrame &frame = map.frame(q);
    Point slope{};
    for (unsigned v = 0; v < n_vertices; ++v)
      add_scaled(slope, values[v], map.shape_gradient(q, v));
    const double height = 1 / distance(frame.gradient(map.shape_gradient(q, 0)), {});
    return squared_distance_to_gradient(frame.gradient(slope), exact, dimension, map.places[q], solution[q],
                                        height * basis_values[0][q]);
  }

  ExactValues *known;
  const Expression &exact;
  const Coefficients &coefficients;
  FittedRule rule;
  /// Its points, and then that of the check.
  std::vector<Point> references;
  CellMap map;
  std::array<double, n> weights = {}, of_check = {};
  std::array<double, n_slopes> slope_weights = {};
  std::array<std::array<double, n + 1>, n_vertices> basis_values = {};
  /// The shares of the values in the slopes: for a cube along a line of three points, and for a simplex.
  std::array<Point, 3> along_line = {};
  std::array<std::array<double, dimension * n_slopes>, is_cube ? 0 : n> in_slopes = {};

  /// Of the present cell. The slopes are those of the error on the reference cell, by direction and then by point.
  std::array<double, n_vertices> values = {};
  std::array<double, n + 1> solution = {}, errors = {};
  std::array<double, dimension *n_slopes> slopes = {};
};
} // namespace

void add_cell_errors(const SolutionPiece &piece, const Problem &problem, ExactValues *known,
                     ErrorIntegrals &integrals)
{
  with_constant(piece.mesh.type.dimension,
                [&](const auto dimension)
                {
                  piece.mesh.type.is_cube() ? CellErrors<dimension(), true>(problem, known).add(piece, integrals)
                                            : CellErrors<dimension(), false>(problem, known).add(piece, integrals);
                });
}
} // namespace strata
