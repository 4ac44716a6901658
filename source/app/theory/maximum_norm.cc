#include "app/theory/level_figures.h"

#include "app/theory/level_tools.h"
#include "base/ranges.h"
#include "discretization/cell_quadrature.h"
#include "lattice/simplex_refinement.h"
#include "mesh/refinement.h"

#include <strata/algebra/builders.h>

#include <cmath>
#include <functional>
#include <map>
#include <numeric>

namespace strata
{
namespace
{
/// The functions on one refined cell, on one rank.
struct CellFunctions
{
  /// v_i - mean is the product of v with a vector f that sums to zero. Its largest square over v'Kv is f'K^-1 f.
  double largest_peak() const
  {
    const std::shared_ptr<const Operator> inverse = seminorm_inverse(*laplacian);
    const double volume = boost::accumulate(measures, 0.0);
    double largest = 0;
    for (const std::size_t corner : corners)
    {
      Vector f = (-1 / volume) * measures;
      f[corner] += 1;
      largest = std::max(largest, local_dot(f, *inverse * f));
    }
    return std::sqrt(largest);
  }

  SparseMatrixPtr laplacian;
  /// The integrals of the basis functions, up to a common factor.
  Vector measures;
  std::vector<std::size_t> corners;
};

std::shared_ptr<const Partition> private_nodes(const std::size_t n)
{
  return std::make_shared<Partition>(Communicator::alone(), n);
}

CellFunctions functions_on(const Cell &cell, const unsigned refinements)
{
  const unsigned n = cell.type.n_vertices();
  Mesh mesh{cell.type, {cell.vertices.begin(), cell.vertices.begin() + n}, std::vector<MeshIndex>(n), {0}};
  std::iota(mesh.cell_vertices.begin(), mesh.cell_vertices.end(), 0);
  CellFunctions functions{nullptr, {}, {mesh.cell_vertices.begin(), mesh.cell_vertices.end()}};
  for (unsigned k = 0; k < refinements; ++k)
    mesh = refine(mesh);

  const auto nodes = private_nodes(mesh.vertices.size());
  MatrixBuilder builder(nodes, nodes);
  functions.measures = nodes->zeros();
  CellQuadrature quadrature(cell.type, 2);
  const std::vector<GlobalIndex> vertices(mesh.cell_vertices.begin(), mesh.cell_vertices.end());
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    builder.insert_cell_matrix(n, &vertices[c * n], quadrature.matrix(mesh.cell(c), {1, 0}).data());
    for (const QuadraturePoint &point : quadrature.on_cell(mesh.cell(c)))
      for (unsigned v = 0; v < n; ++v)
        functions.measures[vertices[c * n + v]] += point.weight * point.values[v];
  }
  functions.laplacian = builder.finish();
  return functions;
}

/// For a simplex whose path has steps of these lengths. They are orthogonal, and so are those of its parts, so the
/// gradient is made of the differences along a path.
CellFunctions functions_on(const SimplexRefinement &simplex, const std::vector<double> &widths)
{
  const std::size_t d = widths.size();
  const double n_a_side = simplex.nodes.front().front();
  const double volume = boost::accumulate(widths, 1.0, std::multiplies<>()) /
                        std::tgamma(static_cast<double>(d + 1)) / static_cast<double>(simplex.cells.size());
  const auto nodes = private_nodes(simplex.nodes.size());
  MatrixBuilder builder(nodes, nodes);
  CellFunctions functions{nullptr, nodes->zeros(), std::vector<std::size_t>(d + 1)};
  std::iota(functions.corners.begin(), functions.corners.end(), 0);
  for (const std::vector<int> &cell : simplex.cells)
    for (std::size_t j = 0; j <= d; ++j)
    {
      functions.measures[cell[j]] += 1;
      if (j == d)
        continue;
      const double weight = volume * std::pow(n_a_side / widths[simplex.step_between(cell[j], cell[j + 1])], 2);
      builder.insert_cell_matrix(2, std::array<GlobalIndex, 2>{cell[j], cell[j + 1]}.data(),
                                 std::array{weight, -weight, -weight, weight}.data());
    }
  functions.laplacian = builder.finish();
  return functions;
}

/// For a brick with n cubes a side. Its matrix may have 3^d entries in a row, but its eigenfunctions are known:
/// they are products of cosines. The square of the peak is the sum of phi(corner)^2 / lambda over all but the
/// constant, with |phi|_0 = 1.
double peak_on_brick(const std::vector<double> &widths, const int n)
{
  const std::function<double(std::size_t, double)> sum_from = [&](const std::size_t d, const double eigenvalue)
  {
    if (d == widths.size())
      return eigenvalue > 0 ? 1 / eigenvalue : 0;
    double sum = 0;
    for (int k = 0; k <= n; ++k)
    {
      const double cosine = std::cos(M_PI * k / n);
      const double squared_norm = widths[d] * (2 + cosine) / (k == 0 || k == n ? 3 : 6);
      sum += sum_from(d + 1, eigenvalue + 6 * std::pow(n / widths[d], 2) * (1 - cosine) / (2 + cosine)) /
             squared_norm;
    }
    return sum;
  };
  return std::sqrt(sum_from(0, 0));
}

/// Cells that are congruent have the same distances between their vertices.
std::vector<long long> shape_key(const Cell &cell)
{
  std::vector<long long> key;
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned w = 0; w < v; ++w)
      key.push_back(std::llround(1e9 * std::log(distance(cell.vertices[v], cell.vertices[w]))));
  return key;
}
} // namespace

double maximum_norm_constant(const LevelMeshes &meshes, const unsigned level)
{
  std::map<std::vector<long long>, Cell> shapes;
  meshes.for_each_cell(level, [&](const LevelCell &own) { shapes.try_emplace(shape_key(own.cell), own.cell); });
  const Communicator &communicator = meshes.partition(level)->communicator();
  double largest = 0;
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &[key, cell] : shapes)
          largest = std::max(largest, functions_on(cell, meshes.finest - level).largest_peak());
      });
  return communicator.max(largest);
}

std::optional<double> maximum_norm_constant(const LatticeBox &box, const unsigned refinements)
{
  const unsigned d = box.dimension();
  std::vector<double> widths;
  for (unsigned k = 0; k < d; ++k)
    widths.push_back(box.width(k));
  if (!box.has_simplices())
    return peak_on_brick(widths, 1 << refinements);

  constexpr std::size_t most_shapes = 720;
  std::vector<std::vector<double>> shapes;
  boost::sort(widths);
  do
    shapes.push_back(widths);
  while (shapes.size() <= most_shapes && std::next_permutation(widths.begin(), widths.end()));
  if (shapes.size() > most_shapes)
    return std::nullopt;
  const SimplexRefinement simplex(d, refinements);
  double largest = 0;
  for (const std::vector<double> &shape : shapes)
    largest = std::max(largest, functions_on(simplex, shape).largest_peak());
  return largest;
}
} // namespace strata
