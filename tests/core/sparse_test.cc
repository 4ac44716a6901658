// Two ranks: *
// Three ranks: ProductsAreThoseOfDenseMatrices IndicesGoBeyondThirtyTwoBits LabelsAreFoundOnAnyRank

#include "algebra/halo.h"
#include "algebra/selection.h"
#include "core/sparse_samples.h"
#include "multilevel/symmetric_product.h"

#include <gtest/gtest.h>

#include <set>

#include <strata/base/errors.h>

namespace strata::test
{
namespace
{
class Dense
{
public:
  Dense(const std::size_t m, const std::size_t n) : entries(m * n), n_rows(m), n_columns(n) {}

  std::size_t m() const { return n_rows; }

  std::size_t n() const { return n_columns; }

  double &operator()(const std::size_t i, const std::size_t j) { return entries[i * n_columns + j]; }

  double operator()(const std::size_t i, const std::size_t j) const { return entries[i * n_columns + j]; }

  std::vector<double> entries;

private:
  std::size_t n_rows, n_columns;
};

Dense operator*(const Dense &a, const Dense &b)
{
  Dense c(a.m(), b.n());
  for (std::size_t k = 0; k < c.entries.size() * a.n(); ++k)
    c.entries[k / a.n()] += a(k / a.n() / b.n(), k % a.n()) * b(k % a.n(), k / a.n() % b.n());
  return c;
}

Dense transposed(const Dense &a)
{
  Dense turned(a.n(), a.m());
  for (std::size_t k = 0; k < a.entries.size(); ++k)
    turned(k % a.n(), k / a.n()) = a.entries[k];
  return turned;
}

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
  const Dense found = to_dense<Dense>(sparse, *sparse.rows(), *sparse.columns());
  for (std::size_t k = 0; k < found.entries.size(); ++k)
    ASSERT_NEAR(found.entries[k], expected.entries[k], 1e-13);
}
} // namespace

TEST(Sparse, TheLowerTriangleGivesTheWholeProduct)
{
  // Its rows differ in length, have zeros, and fill neither the last window nor the last slice.
  constexpr int side = 37;
  const SparseMatrixPtr matrix = matrix_of(
      side * side, grid_entries(side, 0, true, [](const int i, const int j) { return (i * i + 3 * j) % 5; }));
  const Partition &space = matrix->space();
  const Vector x = space.random(1);
  Vector expected = space.zeros(), product = space.constant(NAN);
  matrix->apply(x, expected);
  const double energy = space.communicator().sum(SymmetricProduct(*matrix).apply(x, product));
  EXPECT_NEAR(energy / space.dot(x, expected), 1, 1e-13);
  add_scaled(product, -1, expected);
  EXPECT_LT(space.norm(product), 1e-14 * space.norm(expected));
}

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
    EXPECT_EQ(to_dense<Dense>(restriction, *coarse, *fine).entries, transposed(p).entries);

    // The second has the pattern of the first, and the third has another.
    const Dense first = random_dense(n, n, share, random);
    Dense tripled = first;
    for (double &entry : tripled.entries)
      entry *= 3;
    for (const Dense &a : {first, tripled, random_dense(n, n, share, random)})
    {
      const SparseMatrixPtr matrix = to_sparse(a, fine, fine);
      expect_equal_matrices(*product(*matrix, *prolongation), a * p);
      expect_equal_matrices(*galerkin_product(*matrix, *prolongation), transposed(p) * a * p);
    }
  }
}

TEST(Sparse, IndicesGoBeyondThirtyTwoBits)
{
  // No vector of these columns is ever made. Each rank has one row, with the first and the last column of all
  // ranks.
  const Communicator world;
  constexpr GlobalIndex share = 2'000'000'000;
  const auto rows = std::make_shared<Partition>(world, 1), columns = std::make_shared<Partition>(world, share);
  EXPECT_EQ(columns->n_unknowns(), share * world.size());
  EXPECT_THROW(Partition(world, world.is_root() ? 2 * share : 1), InputError);
  std::map<GlobalIndex, double> expected;
  MatrixBuilder builder(rows, columns);
  for (int rank = world.size(); rank-- > 0;)
    for (const GlobalIndex column : {rank * share + share - 1, rank * share})
    {
      EXPECT_EQ(columns->owner(column), rank);
      builder.insert({(world.rank() + 1) % world.size(), column, expected[column] = static_cast<double>(column)});
    }
  const SparseMatrixPtr matrix = builder.finish();
  std::map<GlobalIndex, double> found;
  const std::vector<GlobalIndex> &ghosts = matrix->halo().ghosts();
  for (int k = 0; k < matrix->row(0).length; ++k)
  {
    const GlobalIndex column = matrix->row(0).columns[k];
    found[column < share ? columns->first() + column : ghosts.at(column - share)] = matrix->row(0).values[k];
  }
  EXPECT_EQ(found, expected);
  EXPECT_TRUE(std::is_sorted(ghosts.begin(), ghosts.end()));
  for (const int position : matrix->halo().shared())
    EXPECT_TRUE(position == 0 || position == share - 1);

  const std::vector<GlobalIndex> wide{(GlobalIndex{1} << 40U) + world.rank()};
  EXPECT_EQ(rows->fetch_indices(wide, {world.size() - 1, -1}),
            (std::vector<GlobalIndex>{(GlobalIndex{1} << 40U) + world.size() - 1, -1}));
}

TEST(Sparse, LabelsAreFoundOnAnyRank)
{
  const Communicator world;
  std::mt19937 random(2);
  std::vector<GlobalIndex> own, wanted{-1};
  Vector values, expected{-1};
  for (GlobalIndex label = 0; label < 200; ++label)
  {
    if (static_cast<int>(random() % world.size()) == world.rank())
    {
      own.push_back(label);
      values.push_back(std::sqrt(label));
    }
    wanted.push_back((static_cast<GlobalIndex>(random()) + world.rank()) % 200);
    expected.push_back(std::sqrt(wanted.back()));
  }
  EXPECT_EQ(Selection(own, std::vector(own.size(), true), world).fetch(values, wanted), expected);
}

} // namespace strata::test
