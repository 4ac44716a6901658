// Two ranks: *
// Three ranks: GaussSeidelConvergesOnAnyPositiveDefiniteMatrix

#include "aggregation/aggregation_cycle.h"
#include "core/sparse_samples.h"
#include "multilevel/level_vectors.h"
#include "multilevel/row_order.h"
#include "support/dense_model.h"

#include <strata/algebra/iteration.h>
#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
/// G'G for a sparse G, with entries of both signs and a diagonal that dominates nothing.
Dense random_definite(const unsigned n, const unsigned row_length, std::mt19937 &random)
{
  std::normal_distribution<double> normal;
  Dense g(2 * std::size_t{n}, n);
  for (unsigned i = 0; i < 2 * n; ++i)
    for (unsigned k = 0; k < row_length; ++k)
      g(i, k == 0 ? i / 2 : random() % n) += normal(random);
  return transposed(g) * g + 1e-3 * identity(n);
}

/// D + L, in the order in which this single rank sweeps.
Dense forward_part(const Dense &a, const SparseMatrix &matrix)
{
  Dense part(a.m());
  std::vector<int> done;
  for (const int i : order_for_smoothing(matrix, nullptr).rows)
    if (i >= 0)
    {
      done.push_back(i);
      for (const int j : done)
        part(i, j) = a(i, j);
    }
  return part;
}

double distance_of_images(const Operator &a, const Operator &b, const Space &space, const double factor)
{
  const Vector r = factor * space.random(3);
  Vector first = space.zeros();
  Vector second = space.zeros();
  a.apply(r, first);
  b.apply(r, second);
  add_scaled(first, -1, second);
  return space.norm(first) / space.norm(second);
}
} // namespace

TEST(PackedLevels, GaussSeidelConvergesOnAnyPositiveDefiniteMatrix)
{
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    // The last needs more than 64 colours.
    const unsigned n = seed < 5 ? 20 + 7 * seed : 75;
    const auto fine = random_partition(static_cast<int>(n), random);
    const auto coarse = random_partition(static_cast<int>(n / 4), random);
    const Dense a = random_definite(n, seed < 5 ? 3 : 30, random);
    Dense p(n, n / 4);
    for (unsigned k = 0; k < 2 * n; ++k)
      p(k / 2, k % 2 == 0 ? k / 2 % p.n() : random() % p.n()) += 1 + k % 3;
    const SparseMatrixPtr matrix = to_sparse(a, fine, fine);
    const SparseMatrixPtr prolongation = to_sparse(p, fine, coarse);
    const auto stiffness = Lazy<SparseMatrix>::of(matrix);
    const Hierarchy levels(
        {std::make_shared<MatrixLevel>(coarse, lazy_galerkin_product(stiffness, prolongation), nullptr, nullptr),
         std::make_shared<MatrixLevel>(fine, stiffness, prolongation, nullptr)});
    const Dense b = to_dense<Dense>(*make_smoothed_cycle(levels, {CoarseMethod::direct}, {Smoother::gauss_seidel}),
                                    *fine, *fine);

    EXPECT_LT(relative_difference(transposed(b), b), 1e-10);
    const std::vector<double> spectrum = eigenvalues(b, inverse(a));
    EXPECT_GT(spectrum.front(), 0);
    EXPECT_NEAR(spectrum.back(), 1, 1e-9);
    if (fine->communicator().size() > 1)
      continue;
    const Dense forward = inverse(forward_part(a, *matrix));
    const Dense error = (identity(n) - transposed(forward) * a) *
                        (identity(n) - p * inverse(transposed(p) * a * p) * transposed(p) * a) *
                        (identity(n) - forward * a);
    EXPECT_LT(relative_difference(b, (identity(n) - error) * inverse(a)), 1e-9);
  }
}

TEST(PackedLevels, SinglePrecisionIsUsedWhereItLosesNothing)
{
  constexpr int side = 150;
  // The unit of the matrix does not matter. A floating island of 1e10 does.
  for (const auto &[unit, contrast] : {std::pair{1.0, 1.0}, {1e-60, 1e4}, {1e60, 1.0}, {1.0, 1e10}})
  {
    SCOPED_TRACE(testing::Message() << unit << ", " << contrast);
    const SparseMatrixPtr matrix =
        matrix_of(side * side, grid_entries(side, 0, true,
                                            [u = unit, c = contrast](const int x, const int y)
                                            { return u * (x / 50 == 1 && y / 50 == 1 ? c : 1); }));
    const Space &space = matrix->space();
    Hierarchy levels(coarsen_graph(matrix, for_gauss_seidel({}, *matrix)).as_levels());
    const auto make = [&](const unsigned method, const Precision precision)
    {
      levels.precision = precision;
      return method == 0 ? make_additive(levels, mds_scaling, {})
                         : make_smoothed_cycle(levels, {},
                                               {method == 1 ? Smoother::gauss_seidel : Smoother::chebyshev, 2});
    };
    for (unsigned method = 0; method < 3; ++method)
    {
      const auto automatic = make(method, Precision::automatic);
      const auto exact = make(method, Precision::always_double);
      const double difference = distance_of_images(*automatic, *exact, space, 1e-80);
      EXPECT_EQ(difference == 0, contrast > 1e8);
      EXPECT_LT(difference, 1e-4);
      if (contrast > 1e8)
        continue;
      const IterationResult result = conjugate_gradients(*matrix, *automatic, space.constant(1), {1e-7});
      EXPECT_TRUE(result.converged);
      EXPECT_LE(result.iterations(),
                conjugate_gradients(*matrix, *exact, space.constant(1), {1e-7}).iterations() + 2);
    }
  }
}

TEST(PackedLevels, TheSumAndItsStepsOfCgAreThePlainOnes)
{
  const SparseMatrixPtr matrix =
      matrix_of(3600, grid_entries(60, 0, true, [](const int x, const int y) { return 1 + x * y % 7; }));
  const Levels levels = coarsen_graph(matrix, {0.48, 10}).as_levels();
  const auto scalings = [&]
  {
    // Some weights are zero.
    std::vector<LevelScaling> all;
    for (const auto &level : levels)
      all.push_back(mds_scaling(*level));
    for (std::size_t i = 0; i < all[1].weights.size(); i += 3)
      all[1].weights[i] = 0;
    return all;
  };
  const auto packed = Hierarchy(levels).additive_sum(scalings());
  const AdditiveSweep plain(levels, scalings());
  ASSERT_NE(packed->fused_cg_steps(*matrix), nullptr);
  EXPECT_LT(distance_of_images(*packed, plain, matrix->space(), 1), 1e-14);

  ConjugateGradients fused(*matrix, *packed);
  for (unsigned seed = 0; seed < 2; ++seed)
  {
    const Vector b = matrix->space().random(seed);
    Vector difference = fused.solve(b, {1e-30, 6}).solution;
    const Vector expected = conjugate_gradients(*matrix, plain, b, {1e-30, 6}).solution;
    add_scaled(difference, -1, expected);
    EXPECT_LT(matrix->space().norm(difference), 1e-12 * matrix->space().norm(expected));
  }
}
} // namespace strata::test
