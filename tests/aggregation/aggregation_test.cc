// Two ranks: TheModelProblemHasTheReferenceSpectrum TheModelLevelsAreAsTheTheorySays
// Two ranks: BasisFunctionsGiveTheOperatorOfTheSweep TheDefaultsCopeWithRoughCoefficientsAndStretchedCells

#include "support/runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const Assignments model{"Mesh/Cells=simplices", "Mesh/Refinements=0", "Aggregation/Aggregates=blocks"};

const std::string islands =
    "Problem/Coefficient=abs(mod(5*x, 1) - 0.5) < 0.25 && abs(mod(5*y, 1) - 0.5) < 0.25 ? 1e6 : 1";
} // namespace

/// The values were computed with SciPy, by code that shares nothing with strata.
TEST(Aggregation, TheModelProblemHasTheReferenceSpectrum)
{
  const std::vector<std::pair<double, double>> ends{
      {2.58579, 10.9046}, {1.18714, 24.0215}, {1.02556, 38.1632}, {1.00314, 43.8266}, {1.00039, 46.7752}};
  const Result rows =
      rows_of(model + Assignments{"Solver/Preconditioners=sa-bpx", "Analysis/Spectrum=true",
                                  "Sweep/Parameter=Mesh/Subdivisions", "Sweep/Values=4; 10; 28; 82; 244"});
  for (std::size_t i = 0; i < ends.size(); ++i)
  {
    EXPECT_EQ(rows[i]["levels"], i + 2);
    expect_close(rows[i]["lambda_min"], ends[i].first, 1e-3);
    expect_close(rows[i]["lambda_max"], ends[i].second, 1e-3);
  }
}

TEST(Aggregation, TheModelLevelsAreAsTheTheorySays)
{
  const Result levels = rows_of(model + Assignments{"Study=hierarchy", "Mesh/Subdivisions=82"})[0]["by_level"];
  ASSERT_EQ(levels.size(), 5);
  const std::vector<int> stencils{5, 9, 9, 9, 1};
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    EXPECT_EQ(levels[l]["widest_stencil"], stencils[l]);
    EXPECT_LE(levels[l]["lambda_max"], 8);
    EXPECT_GT(levels[l]["gram_eigenvalues"][0], 0.1);
  }
  for (std::size_t l = 0; l < 4; ++l)
    EXPECT_LT(levels[l]["partition_of_unity_defect"], 1e-13);
  // Below the last level Q = 0, so the constant is sigma / lambda_min(A).
  expect_close(levels[4]["approximation"], 1 / (6561 * (4 - 4 * std::cos(M_PI / 82))), 1e-4);
}

TEST(Aggregation, BlocksWorkInAnyDimension)
{
  for (const auto &[dimension, n_levels] : {std::pair{1, 6}, {3, 3}, {4, 2}})
  {
    SCOPED_TRACE(dimension);
    const int side = static_cast<int>(std::lround(std::pow(3, n_levels - 1)));
    const Result levels =
        rows_of(model + Assignments{"Study=hierarchy", "Dimension=" + std::to_string(dimension),
                                    "Mesh/Subdivisions=" + std::to_string(side + 1)})[0]["by_level"];
    ASSERT_EQ(levels.size(), n_levels);
    for (int l = 0; l < n_levels; ++l)
    {
      EXPECT_EQ(levels[l]["unknowns"], std::lround(std::pow(side / std::pow(3, l), dimension)));
      EXPECT_LE(levels[l]["widest_stencil"], std::pow(3, dimension));
    }
    for (int l = 0; l + 1 < n_levels; ++l)
      EXPECT_LT(levels[l]["partition_of_unity_defect"], 1e-11);
  }
}

TEST(Aggregation, BasisFunctionsGiveTheOperatorOfTheSweep)
{
  for (const Assignments &problem : {model + Assignments{"Mesh/Subdivisions=28"},
                                     Assignments{"Problem/Coefficient=exp(5*x*y)", "Mesh/Refinements=5"}})
  {
    const Assignments all = problem + Assignments{"Solver/Preconditioners=sa-bpx, sa-bpx-l2, sa-mds"};
    const Result swept = rows_of(all);
    const Result tasks =
        rows_of(all + Assignments{"Aggregation/Application=basis-functions", "Aggregation/Threads=2"});
    for (std::size_t i = 0; i < swept.size(); ++i)
      for (std::size_t step = 1; step < 8; ++step)
        expect_close(tasks[i]["residual_history"][step], swept[i]["residual_history"][step], 1e-8);
  }
}

TEST(Aggregation, TheDefaultsCopeWithRoughCoefficientsAndStretchedCells)
{
  const std::vector<Assignments> problems{
      {islands, "Mesh/Refinements=6"},
      {"Mesh/Upper corner=100, 1", "Mesh/Refinements=6", "Problem/Dirichlet=left: 0"},
      {"Dimension=3", "Mesh/Upper corner=10, 10, 1"},
      {"Mesh/Cells=simplices", "Mesh/Refinements=6", "Problem/Coefficient=exp(7*sin(40*x)*sin(31*y))"},
      {"Problem/Dirichlet=", "Problem/Right-hand side=x - y", "Mesh/Refinements=6"}};
  for (const Assignments &problem : problems)
  {
    SCOPED_TRACE(testing::PrintToString(problem));
    const Result rows =
        rows_of(problem + Assignments{"Solver/Preconditioners=sa-mds, sa-v-cycle, sa-bpx, sa-mds"});
    EXPECT_LE(rows[0]["iterations"], 70);
    EXPECT_LE(rows[1]["iterations"], 30);
    EXPECT_GT(rows[0]["levels"], 2);
    EXPECT_LT(rows[0]["operator_complexity"], 2.5);
    EXPECT_EQ(rows[3]["residual_history"], rows[0]["residual_history"]) << "not reproducible";
  }
}

TEST(Aggregation, BlocksNameTheSizesThatFit)
{
  const Assignments blocks{"Aggregation/Aggregates=blocks", "Solver/Preconditioners=sa-bpx"};
  expect_rejection(blocks, {"32 x 32", "4, 10, 28, 82"});
  expect_rejection(blocks + Assignments{"Dimension=3", "Mesh/Refinements=0", "Mesh/Subdivisions=10, 10, 4"},
                   {"10 x 10 x 4", "Use graph"});
  expect_rejection(blocks + Assignments{"Mesh/Geometry=l-shape"}, {"a box", "Use graph"});
  expect_rejection(blocks + Assignments{"Mesh/Refinements=1", "Problem/Dirichlet=left: 0"}, {"whole boundary"});
}
} // namespace strata::test
