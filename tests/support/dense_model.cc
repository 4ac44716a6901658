#include "dense_model.h"

#include "discretization/cell_quadrature.h"
#include "mesh/refinement.h"

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include <algorithm>

namespace strata::test
{
Dense operator*(const Dense &a, const Dense &b)
{
  Dense product(a.m(), b.n());
  if (!a.empty() && !b.empty())
    a.mmult(product, b);
  return product;
}

Dense operator*(const double factor, Dense a)
{
  return a *= factor;
}

Dense operator+(Dense a, const Dense &b)
{
  a.add(1, b);
  return a;
}

Dense operator-(Dense a, const Dense &b)
{
  a.add(-1, b);
  return a;
}

Dense transposed(const Dense &a)
{
  Dense result;
  result.copy_transposed(a);
  return result;
}

Dense inverse(Dense a)
{
  a.gauss_jordan();
  return a;
}

Dense identity(const std::size_t n)
{
  return {dealii::IdentityMatrix(n)};
}

Dense diagonal_of(const Dense &a)
{
  Dense diagonal(a.m(), a.m());
  for (unsigned i = 0; i < a.m(); ++i)
    diagonal(i, i) = a(i, i);
  return diagonal;
}

std::vector<double> eigenvalues(const Dense &a, const Dense &c)
{
  dealii::LAPACKFullMatrix<double> numerator(a.m());
  dealii::LAPACKFullMatrix<double> denominator(a.m());
  numerator = a;
  denominator = c;
  std::vector<dealii::Vector<double>> no_vectors;
  numerator.compute_generalized_eigenvalues_symmetric(denominator, no_vectors);
  std::vector<double> values;
  for (unsigned i = 0; i < a.m(); ++i)
    values.push_back(numerator.eigenvalue(i).real());
  return values;
}

double relative_difference(const Dense &a, const Dense &b)
{
  double largest = 0;
  for (unsigned i = 0; i < a.m(); ++i)
    for (unsigned j = 0; j < a.n(); ++j)
      if (const double difference = std::abs(a(i, j) - b(i, j)) / std::sqrt(b(i, i) * b(j, j));
          !(difference <= largest))
        largest = std::isnan(difference) ? HUGE_VAL : difference;
  return largest;
}

namespace
{
/// For each vertex, the number of its unknown or -1.
std::vector<int> number_unknowns(const Mesh &mesh, const Problem &problem, std::vector<Point> &nodes)
{
  std::vector<int> unknowns;
  for (const DirichletEntry entry : problem.boundary.dirichlet_entries_of_vertices(mesh))
  {
    if (entry == not_dirichlet)
      nodes.push_back(mesh.vertices[unknowns.size()]);
    unknowns.push_back(entry == not_dirichlet ? static_cast<int>(nodes.size()) - 1 : -1);
  }
  return unknowns;
}

/// With lumping, each row's sum over all nodes goes on the diagonal.
Dense assemble(const Mesh &mesh, const std::vector<int> &unknowns,
               const std::function<CellCoefficients(std::size_t)> &coefficients, const bool lumps = false)
{
  const unsigned n = mesh.type.n_vertices();
  Dense matrix(std::count_if(unknowns.begin(), unknowns.end(), [](const int unknown) { return unknown >= 0; }));
  CellQuadrature quadrature(mesh.type, 2);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const CellMatrix entries = quadrature.matrix(mesh.cell(c), coefficients(c));
    for (unsigned k = 0; k < n * n; ++k)
    {
      const int row = unknowns[mesh.vertex_of(c, k / n)];
      if (const int column = lumps ? row : unknowns[mesh.vertex_of(c, k % n)]; row >= 0 && column >= 0)
        matrix(row, column) += entries[k];
    }
  }
  return matrix;
}

/// Newton's method.
Point reference_position(const Cell &cell, const Point &point)
{
  Point reference{};
  for (unsigned step = 0; step < 8; ++step)
  {
    const std::array<Point, 3> t = cell.tangents(reference);
    const Point miss = difference(point, cell.map(reference));
    for (unsigned d = 0; d < cell.type.dimension; ++d)
    {
      const Point normal = cross_product(t[(d + 1) % 3], t[(d + 2) % 3]);
      reference[d] += inner_product(miss, normal) / inner_product(t[d], normal);
    }
  }
  return reference;
}

/// For each local entry of the level's vectors, the index of its node among these, or -1.
std::vector<int> match_nodes(const std::vector<Point> &nodes, const Level &level)
{
  const Vector is_unknown = level.space().constant(1);
  std::vector<Point> positions(is_unknown.size());
  for (unsigned d = 0; d < level.geometry().scale().dimension; ++d)
  {
    const Vector coordinates = level.geometry().coordinates(d);
    for (std::size_t i = 0; i < positions.size(); ++i)
      positions[i][d] = coordinates[i];
  }
  std::vector<int> matches;
  for (std::size_t i = 0; i < positions.size(); ++i)
  {
    const auto is_here = [&](const Point &node) { return distance(node, positions[i]) < 1e-10; };
    matches.push_back(is_unknown[i] == 0
                          ? -1
                          : static_cast<int>(std::find_if(nodes.begin(), nodes.end(), is_here) - nodes.begin()));
  }
  return matches;
}

/// The mean over all copies on all ranks, so that copies that disagree show as an error.
void fill_column(const Vector &x, const std::vector<int> &matches, const unsigned column, Dense &matrix)
{
  std::vector<double> sums(2UL * matrix.m(), 0);
  for (std::size_t i = 0; i < x.size(); ++i)
    if (matches[i] >= 0)
    {
      sums.at(2UL * matches[i]) += x[i];
      sums.at(2UL * matches[i] + 1) += 1;
    }
  Communicator().sum_in_place(sums.data(), sums.size());
  for (std::size_t row = 0; row < matrix.m(); ++row)
    matrix(row, column) = sums[2 * row] / sums[2 * row + 1];
}
} // namespace

DenseModel::DenseModel(const Mesh &coarse, const Problem &problem, const unsigned refinements)
    : levels(refinements + 1)
{
  const MeshSequence meshes = refine_repeatedly(coarse, refinements);
  const Mesh &fine = meshes->back();
  const auto fine_coefficients = [&](const std::size_t c)
  { return problem.coefficients.on_cell(fine.cell(c), fine.cell_materials[c]); };
  std::vector<Point> fine_nodes;
  const std::vector<int> fine_unknowns = number_unknowns(fine, problem, fine_nodes);
  stiffness = assemble(fine, fine_unknowns, fine_coefficients);
  mass = assemble(fine, fine_unknowns, [](std::size_t /*c*/) { return CellCoefficients{0, 1}; });
  laplacian = assemble(fine, fine_unknowns, [](std::size_t /*c*/) { return CellCoefficients{1, 0}; });

  for (unsigned l = 0; l <= refinements; ++l)
  {
    const Mesh &mesh = (*meshes)[l];
    DenseLevel &level = levels[l];
    level.h = mean_mesh_size(mesh);
    const std::vector<int> unknowns = number_unknowns(mesh, problem, level.nodes);
    level.new_nodes = identity(level.nodes.size());
    for (std::size_t old = 0; l > 0 && old < levels[l - 1].nodes.size(); ++old)
      level.new_nodes(old, old) = 0;

    level.prolongation.reinit(fine_nodes.size(), level.nodes.size());
    std::vector<double> means(mesh.n_cells(), 0);
    for (std::size_t c = 0; c < fine.n_cells(); ++c)
    {
      const std::size_t ancestor = c / (fine.n_cells() / mesh.n_cells());
      means[ancestor] += fine_coefficients(c).diffusion * fine.cell(c).volume() / mesh.cell(ancestor).volume();
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      {
        const int row = fine_unknowns[fine.vertex_of(c, v)];
        const Point reference = reference_position(mesh.cell(ancestor), fine.cell(c).vertices[v]);
        for (unsigned w = 0; row >= 0 && w < mesh.type.n_vertices(); ++w)
          if (const int column = unknowns[mesh.vertex_of(ancestor, w)]; column >= 0)
            level.prolongation(row, column) = mesh.type.shape_value(w, reference);
      }
    }
    const auto weight = [&](const std::size_t c) { return CellCoefficients{0, means[c]}; };
    level.weighted_mass = assemble(mesh, unknowns, weight);
    level.weighted_measures = assemble(mesh, unknowns, weight, true);
  }
}

Dense DenseModel::on_level(const Dense &matrix, const unsigned level) const
{
  return transposed(levels[level].prolongation) * matrix * levels[level].prolongation;
}

Dense DenseModel::matrix_of(const Operator &a, const Level &finest) const
{
  const std::vector<int> matches = match_nodes(levels.back().nodes, finest);
  Dense matrix(stiffness.m());
  Vector unit = finest.space().zeros();
  Vector image = finest.space().zeros();
  for (unsigned column = 0; column < matrix.n(); ++column)
  {
    std::transform(matches.begin(), matches.end(), unit.begin(),
                   [&](const int node) { return node == static_cast<int>(column) ? 1 : 0; });
    a.apply(unit, image);
    fill_column(image, matches, column, matrix);
  }
  return matrix;
}

Dense DenseModel::column_of(const Vector &x, const Level &finest) const
{
  Dense column(stiffness.m(), 1);
  fill_column(x, match_nodes(levels.back().nodes, finest), 0, column);
  return column;
}
} // namespace strata::test
