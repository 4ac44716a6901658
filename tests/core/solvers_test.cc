// The iterations and eigenvalues on matrices whose spectrum is known.

// Two ranks: *

#include <strata/algebra/builders.h>
#include <strata/algebra/chebyshev.h>
#include <strata/algebra/coarse_solver.h>
#include <strata/algebra/iteration.h>
#include <strata/algebra/lanczos.h>

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
/// The last rank owns nothing if there are three.
std::shared_ptr<const Partition> share_out(const int n)
{
  const Communicator world;
  const int n_busy = std::min(world.size(), 2);
  return std::make_shared<Partition>(world, world.rank() < n_busy ? (n + world.rank()) / n_busy : 0);
}

/// The first rank makes all entries.
SparseMatrixPtr tridiagonal(const int n, const std::function<double(int)> &diagonal, const double off_diagonal)
{
  const auto partition = share_out(n);
  MatrixBuilder builder(partition, partition);
  for (int i = 0; i < n && partition->communicator().is_root(); ++i)
    for (int j = std::max(i - 1, 0); j <= std::min(i + 1, n - 1); ++j)
      builder.insert({i, j, i == j ? diagonal(i) : off_diagonal});
  return builder.finish();
}

SparseMatrixPtr second_differences(const int n)
{
  return tridiagonal(
      n, [](int /*i*/) { return 2; }, -1);
}

double residual_of(const Operator &inverse, const Matrix &matrix, const Vector &rhs)
{
  Vector x = matrix.space().zeros();
  Vector product = x;
  inverse.apply(rhs, x);
  matrix.apply(x, product);
  add_scaled(product, -1, rhs);
  return matrix.space().norm(product) / matrix.space().norm(rhs);
}
} // namespace

TEST(Solvers, CgNeedsOneStepForEachDistinctEigenvalue)
{
  const auto matrix = tridiagonal(
      60, [](const int i) { return 1 + i % 5; }, 0);
  const IterationResult result = conjugate_gradients(*matrix, DiagonalPreconditioner(matrix->space().constant(1)),
                                                     matrix->space().random(0), {1e-12});
  EXPECT_TRUE(result.converged);
  EXPECT_EQ(result.iterations(), 5);
}

TEST(Solvers, CgStopsOnAnIndefiniteMatrix)
{
  const auto matrix = tridiagonal(
      40, [](const int i) { return i - 30; }, 1);
  const IterationResult result = conjugate_gradients(*matrix, DiagonalPreconditioner(matrix->space().constant(1)),
                                                     matrix->space().constant(1), {});
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(std::isfinite(result.residual));
}

TEST(Solvers, LanczosFindsTheEndsOfTheSpectrum)
{
  for (const int n : {1, 2, 7, 300})
  {
    const auto matrix = second_differences(n);
    const Spectrum spectrum =
        extreme_eigenvalues(matrix->space(), *matrix, DiagonalPreconditioner(matrix->space().constant(0.5)));
    EXPECT_TRUE(spectrum.converged);
    EXPECT_NEAR(spectrum.smallest.front() / (1 - std::cos(M_PI / (n + 1))), 1, 1e-6);
    EXPECT_NEAR(spectrum.largest / (1 + std::cos(M_PI / (n + 1))), 1, 1e-4);
  }
}

TEST(Solvers, LanczosCountsOutliersWithTheirMultiplicity)
{
  const std::vector<double> expected{1e-7, 1e-7, 1e-7, 1e-3, 1.04, 1.05};
  const auto matrix = tridiagonal(
      400, [&](const int i) { return i < 4 ? expected[i] : 1 + 0.01 * i; }, 0);
  LanczosControl control;
  control.n_smallest = expected.size();
  const Spectrum spectrum =
      extreme_eigenvalues(matrix->space(), *matrix, DiagonalPreconditioner(matrix->space().constant(1)), control);
  ASSERT_EQ(spectrum.smallest.size(), expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i)
    EXPECT_NEAR(spectrum.smallest[i] / expected[i], 1, 1e-4) << i;
}

TEST(Solvers, LanczosDoesNotStopAtTheSecondOfACluster)
{
  // In some of these places the random start has little of the smallest eigenvector.
  for (int place = 0; place < 40; ++place)
  {
    const auto matrix = tridiagonal(
        200, [&](const int i) { return i == place       ? 1
                                       : i == place + 1 ? 1.002
                                       : i == 199       ? 40
                                                        : 3 + 0.1 * i; },
        0);
    const Spectrum spectrum =
        extreme_eigenvalues(matrix->space(), *matrix, DiagonalPreconditioner(matrix->space().constant(1)));
    EXPECT_NEAR(spectrum.smallest.front(), 1, 2e-4) << place;
  }
}

TEST(Solvers, InversesInvert)
{
  const auto stiffness = second_differences(200);
  const auto mass = tridiagonal(
      200, [](int /*i*/) { return 4; }, 1);
  const Vector rhs = mass->space().random(3);
  EXPECT_LT(residual_of(*CoarseSolver{CoarseMethod::direct}.invert(stiffness), *stiffness, rhs), 1e-11);
  EXPECT_LT(residual_of(*polynomial_inverse(*mass, 1e-9), *mass, rhs), 1e-9);

  // Too large for the direct solver.
  const auto large = tridiagonal(
      1300000, [](int /*i*/) { return 2.01; }, -1);
  EXPECT_LT(residual_of(*accurate_inverse(large), *large, large->space().random(4)), 1e-10);
}

TEST(Solvers, TheDirectSolverTakesTheConstantsAsKernel)
{
  const auto matrix = tridiagonal(
      50, [](const int i) { return i == 0 || i == 49 ? 1 : 2; }, -1);
  Vector rhs = matrix->space().zeros();
  matrix->apply(matrix->space().random(5), rhs);
  EXPECT_LT(residual_of(*CoarseSolver{CoarseMethod::direct, true}.invert(matrix), *matrix, rhs), 1e-12);
}
} // namespace strata::test
