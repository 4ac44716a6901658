// Two ranks: *
// Three ranks: ProductsAreThoseOfDenseMatrices

#include "algebra/renumbering.h"
#include "discretization/graph_parts.h"
#include "support/sparse_samples.h"

#include <Epetra_CrsMatrix.h>

#include <gtest/gtest.h>

#include <set>

namespace strata::test
{
namespace
{
/// With empty rows and columns if the share is low, and long rows if it is high.
Dense random_dense(const unsigned m, const unsigned n, const double share, std::mt19937 &random)
{
  std::uniform_real_distribution<double> uniform(0, 1);
  Dense dense(m, n);
  for (unsigned k = 0; k < m * n; ++k)
    dense(k / n, k % n) = uniform(random) < share ? uniform(random) - 0.5 : 0;
  return dense;
}

void expect_equal_matrices(const SparseMatrix &sparse, const Dense &expected)
{
  EXPECT_LT((to_dense(sparse, *sparse.rows(), *sparse.columns()) - expected).frobenius_norm(), 1e-13);
}
} // namespace

TEST(Sparse, ProductsAreThoseOfDenseMatrices)
{
  for (unsigned seed = 0; seed < 24; ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto fine = random_partition(static_cast<int>(2 + random() % 40), random);
    const auto coarse = random_partition(static_cast<int>(1 + random() % 20), random);
    const unsigned n = fine->n_unknowns();
    const double share = seed % 3 == 0 ? 0.7 : 0.08;
    const Dense p = random_dense(n, coarse->n_unknowns(), share, random);
    const SparseMatrixPtr prolongation = to_sparse(p, fine, coarse);
    prolongation->remember_patterns();
    expect_equal_matrices(*prolongation, p);
    const FunctionOperator restriction([&](const Vector &x, Vector &y) { prolongation->apply_transpose(x, y); });
    EXPECT_EQ((to_dense(restriction, *coarse, *fine) - transposed(p)).frobenius_norm(), 0);

    // The second has the pattern of the first, and the third has another.
    const Dense first = random_dense(n, n, share, random);
    for (const Dense &a : {first, 3.0 * first, random_dense(n, n, share, random)})
    {
      const SparseMatrixPtr matrix = to_sparse(a, fine, fine);
      expect_equal_matrices(*product(*matrix, *prolongation), a * p);
      expect_equal_matrices(*galerkin_product(*matrix, *prolongation), transposed(p) * a * p);
    }
    expect_equal_matrices({fine, coarse, std::make_shared<Epetra_CrsMatrix>(prolongation->epetra())}, p);
  }
}

TEST(Sparse, AShuffledGridIsMadeLocalAgainAndCutShort)
{
  constexpr int side = 160;
  std::vector<int> order(std::size_t{side} * side);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  const std::vector<int> numbers = inverse_of(order);
  LocalRows graph;
  for (const int node : order)
  {
    for (const int other :
         {node, node - side, node + side, node % side > 0 ? node - 1 : -1, (node + 1) % side > 0 ? node + 1 : -1})
      if (other >= 0 && other < side * side)
        graph.columns.push_back(numbers[other]);
    graph.starts.push_back(static_cast<int>(graph.columns.size()));
  }
  EXPECT_TRUE(is_scattered(graph));

  const Communicator world;
  const std::vector<int> parts = partition_graph(graph, 1, world);
  EXPECT_LE(std::count(parts.begin(), parts.end(), world.rank()), 1.01 * side * side / world.size());
  int n_cut = 0;
  for (std::size_t i = 0; i < graph.size(); ++i)
    for (int k = graph.starts[i]; k < graph.starts[i + 1]; ++k)
      n_cut += parts[i] < parts[graph.columns[k]] ? 1 : 0;
  EXPECT_LE(n_cut, 1.5 * side * (world.size() - 1));

  order = order_by_fronts(graph, parts);
  EXPECT_TRUE(
      std::is_sorted(order.begin(), order.end(), [&](const int a, const int b) { return parts[a] < parts[b]; }));
  EXPECT_EQ(std::set<int>(order.begin(), order.end()).size(), graph.size());
  EXPECT_FALSE(is_scattered(renumbered(graph, order.data(), order.data() + order.size(), inverse_of(order))));
}
} // namespace strata::test
