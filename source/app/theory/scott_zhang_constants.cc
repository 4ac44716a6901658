#include "app/theory/scott_zhang_constants.h"

#include "lattice/lattice_transfer.h"
#include "lattice/scott_zhang.h"
#include "lattice/simplex_refinement.h"
#include "lattice/tensor_matrix.h"

#include <strata/algebra/builders.h>

#include <cmath>
#include <unordered_map>

namespace strata
{
namespace
{
/// The moments of the fine basis functions on a simplex. They are the same on all simplices of one dimension.
struct FineMoments
{
  FineMoments(const unsigned dimension, const unsigned finer_levels)
      : parts(dimension, finer_levels), of_vertex(dimension + 1, std::vector<double>(parts.nodes.size(), 0))
  {
    // The mean of lambda_a lambda_b over a simplex with n vertices is (1 + [a = b]) / (n (n + 1)).
    const double n = dimension + 1;
    const double factor = 1 / (n * (n + 1) * static_cast<double>(parts.cells.size()));
    for (unsigned j = 0; j <= dimension; ++j)
      for (const std::vector<int> &cell : parts.cells)
        for (const int a : cell)
        {
          const double dual = dual_basis_value(n, std::ldexp(parts.nodes[a][j], -static_cast<int>(finer_levels)));
          for (const int b : cell)
            of_vertex[j][b] += (a == b ? 2 : 1) * factor * dual;
        }
  }

  /// The numbers of the fine nodes in a simplex with these vertices.
  std::vector<GlobalIndex> nodes_in(const std::vector<LatticeIndex> &vertices, const LatticeNumbering &fine) const
  {
    std::vector<GlobalIndex> numbers;
    LatticeIndex node;
    for (const std::vector<int> &lambda : parts.nodes)
    {
      node.assign(fine.box().dimension(), 0);
      for (std::size_t j = 0; j < vertices.size(); ++j)
        for (std::size_t k = 0; lambda[j] != 0 && k < node.size(); ++k)
          node[k] += lambda[j] * vertices[j][k];
      numbers.push_back(fine.index(node));
    }
    return numbers;
  }

  SimplexRefinement parts;
  std::vector<std::vector<double>> of_vertex;
};

/// A row of an operator's matrix, as a weighted mean of moments.
struct MomentMean
{
  void add(const std::vector<GlobalIndex> &nodes, const std::vector<double> &moments, const double weight)
  {
    for (std::size_t i = 0; i < nodes.size(); ++i)
      sums[nodes[i]] += weight * moments[i];
    total_weight += weight;
  }

  std::unordered_map<GlobalIndex, double> sums;
  double total_weight = 0;
};

/// The standard and the averaged operator, from the values at the fine nodes to those at the coarse ones.
std::array<SparseMatrixPtr, 2> operator_matrices(const LatticeNumbering &coarse, const LatticeNumbering &fine,
                                                 const unsigned finer_levels)
{
  const unsigned d = coarse.box().dimension();
  const FineMoments on_cells(d, finer_levels), on_faces(d - 1, finer_levels);
  const Partition &rows = *coarse.partition();
  std::array<std::vector<MomentMean>, 2> means;
  means.fill(std::vector<MomentMean>(rows.local_size()));
  // Each rank walks through all simplices, so that it knows which is the first of a node.
  for_each_moment_simplex(coarse.box(), Communicator(MPI_COMM_SELF),
                          [&](const MomentSimplex &simplex)
                          {
                            const FineMoments &moments = simplex.vertices.size() == d ? on_faces : on_cells;
                            std::vector<GlobalIndex> nodes;
                            for (const auto &[vertex, weight] : simplex.takers)
                            {
                              if (!coarse.is_mine(simplex.vertices[vertex]))
                                continue;
                              if (nodes.empty())
                                nodes = moments.nodes_in(simplex.vertices, fine);
                              const std::size_t row = coarse.index(simplex.vertices[vertex]) - rows.first();
                              if (means[0][row].total_weight == 0)
                                means[0][row].add(nodes, moments.of_vertex[vertex], 1);
                              means[1][row].add(nodes, moments.of_vertex[vertex], weight);
                            }
                          });

  std::array<SparseMatrixPtr, 2> matrices;
  for (std::size_t k = 0; k < means.size(); ++k)
  {
    CompressedRows entries(coarse.partition(), fine.partition());
    for (const MomentMean &mean : means[k])
    {
      for (const auto &[column, sum] : mean.sums)
        entries.append(column, sum / mean.total_weight);
      entries.end_row();
    }
    matrices[k] = entries.finish();
  }
  return matrices;
}
} // namespace

ScottZhangConstants scott_zhang_constants(const LatticeBox &box, const unsigned finer_levels,
                                          const Communicator &communicator, EigenvalueFinder &finder)
{
  const auto coarse = std::make_shared<const LatticeNumbering>(box, std::set<int>(), communicator);
  LatticeNumberingPtr fine = coarse;
  SparseMatrixPtr embedding;
  for (unsigned level = 1; level <= finer_levels; ++level)
  {
    const auto finer = std::make_shared<const LatticeNumbering>(box.refined(level), std::set<int>(), communicator);
    const SparseMatrixPtr step = LatticeTransfer(fine, finer).to_sparse();
    embedding = embedding ? product(*step, *embedding) : step;
    fine = finer;
  }
  const auto mass = tensor_form(fine, {0, 1});
  const auto inverse = seminorm_inverse(*tensor_form(fine, {1, 0})->to_sparse());

  const auto constant_of = [&](const SparseMatrix &interpolation)
  {
    // E'ME for the error E = 1 - PI. It is zero on the constants, so the seminorm is as good as a norm.
    const FunctionOperator error_form(
        [&](const Vector &v, Vector &result)
        {
          Vector at_coarse = coarse->partition()->zeros();
          interpolation.apply(v, at_coarse);
          embedding->apply(at_coarse, result);
          const Vector weighted_error = *mass * (v - result);
          embedding->apply_transpose(weighted_error, at_coarse);
          interpolation.apply_transpose(at_coarse, result);
          result = weighted_error - result;
        });
    return std::sqrt(finder.largest(mass->space(), error_form, *inverse)) / cell_figures(box).diameter;
  };
  const auto [standard, averaged] = operator_matrices(*coarse, *fine, finer_levels);
  return {constant_of(*standard), constant_of(*averaged)};
}
} // namespace strata
