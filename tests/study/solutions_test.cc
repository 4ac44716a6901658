// Manufactured solutions, and what the rows of a solve say.

// Two ranks: ErrorsFallAtTheOptimalRates TheLaterDirichletEntryWinsWherePartsMeet
// Two ranks: ACoefficientFileGivesTheHarmonicAndArithmeticMeans TheSingularProblemHasTheSolutionWithMeanZero
// Two ranks: TheRoundingFloorCountsAsConverged
// Three ranks: EveryPreconditionerFindsALinearFunction TrivialSystemsNeedNoIteration
// Three ranks: AnEmptyCoarsestLevelContributesNothing

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const std::string all_methods = "Solver/Preconditioners=none, jacobi, hb, bpx, bpx-jacobi, bpx-l2, bpx-weighted, "
                                "bpx-weighted-l2, mds, custom, v-cycle, gmg, ml, hypre";

const std::vector<Assignments> cell_types_and_backends{{"Solver/Backend=patches"},
                                                       {"Solver/Backend=assembled"},
                                                       {"Mesh/Cells=simplices"},
                                                       {"Mesh/Cells=simplices", "Solver/Backend=assembled"}};

void expect_optimal_rates(const Assignments &problem)
{
  for (const Assignments &cells : cell_types_and_backends)
  {
    SCOPED_TRACE(testing::PrintToString(problem + cells));
    const Result rows = rows_of(problem + cells);
    EXPECT_FALSE(rows[0].contains("l2_rate"));
    expect_close(rows.back()["l2_rate"], 2, 0.04);
    expect_close(rows.back()["h1_rate"], 1, 0.04);
  }
}
} // namespace

TEST(Solutions, ErrorsFallAtTheOptimalRates)
{
  // u = exp(s), with s the sum of the coordinates, for omega = 1 + x and c = 2 + x.
  for (const auto &[dimension, s, refinements] :
       {std::tuple<std::string, std::string, std::string>{"1", "x", "4, 5"},
        {"2", "x + y", "3, 4"},
        {"3", "x + y + z", "2, 3"}})
  {
    const std::string u = "exp(" + s + ")";
    expect_optimal_rates({"Dimension=" + dimension, "Mesh/Refinements=" + refinements,
                          "Problem/Constants=n = " + dimension, "Problem/Coefficient=1 + x",
                          "Problem/Reaction=2 + x", "Problem/Right-hand side=(1 + x - n*(1 + x)) * " + u,
                          "Problem/Exact solution=" + u, "Problem/Dirichlet=all: " + u,
                          "Problem/Neumann=left: -" + u});
  }
}

TEST(Solutions, TheLShapeLimitsTheRate)
{
  // u = r^(2/3) sin(2 theta / 3), with theta measured from one side of the notch, lies only in H^(5/3).
  const std::string u = "(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(x - y, -x - y) * (-1) + 3*pi/4))";
  const Result rows = rows_of({"Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Refinements=4, 6",
                               "Problem/Right-hand side=0", "Problem/Dirichlet=all: " + u + "; notch: 0",
                               "Problem/Exact solution=" + u});
  expect_close(rows[1]["h1_rate"], 2.0 / 3, 0.03);
}

TEST(Solutions, EveryPreconditionerFindsALinearFunction)
{
  for (const Assignments &cells : cell_types_and_backends)
    for (const Result &row :
         rows_of(cells + Assignments{"Dimension=3", "Mesh/Upper corner=2, 1, 3", "Mesh/Subdivisions=2, 1, 3",
                                     "Mesh/Refinements=2", all_methods, "Problem/Coefficient=4",
                                     "Problem/Right-hand side=0", "Problem/Dirichlet=left: 2*y - z; 3: x + 2 - z",
                                     "Problem/Neumann=right: 4; bottom: -8; back: 4; front: -4",
                                     "Problem/Exact solution=x + 2*y - z", "Solver/Tolerance=1e-12"}))
    {
      SCOPED_TRACE(row["preconditioner"].text());
      EXPECT_LT(row["h1_error"], 1e-7);
      expect_close(row["energy"], 4 * 6 * 6, 1e-10);
      expect_close(row["solution_max"], 4, 1e-9);
    }
}

TEST(Solutions, TheLaterDirichletEntryWinsWherePartsMeet)
{
  for (const Assignments &cells : cell_types_and_backends)
  {
    // The maximum of the data on the left is at the corner that it shares with the top.
    const Assignments harmonic = cells + Assignments{"Problem/Right-hand side=0", "Mesh/Refinements=2"};
    expect_close(rows_of(harmonic + Assignments{"Problem/Dirichlet=top: 0; left: y"})[0]["solution_max"], 1,
                 1e-12);
    expect_close(rows_of(harmonic + Assignments{"Problem/Dirichlet=left: y; top: 0"})[0]["solution_max"], 0.875,
                 1e-12);
  }
}

TEST(Solutions, SamplesAverageAJumpInsideTheCells)
{
  // With u = x at every node, the energy is the integral of omega.
  for (const Assignments &cells : cell_types_and_backends)
  {
    const Assignments layer =
        cells + Assignments{"Mesh/Subdivisions=1", "Mesh/Refinements=0", "Problem/Dirichlet=all: x",
                            "Problem/Coefficient=y < 0.25 ? 101 : 1"};
    expect_close(rows_of(layer + Assignments{"Problem/Coefficient samples=1"})[0]["energy"], 1, 1e-12);
    expect_close(rows_of(layer + Assignments{"Problem/Coefficient samples=8"})[0]["energy"], 26, 1e-12);
  }
}

TEST(Solutions, ACoefficientFileGivesTheHarmonicAndArithmeticMeans)
{
  const Scratch scratch;
  const std::string file = scratch.write("layers.inc", "PERMX\n1 4 1 4\n1 4 1 4 /\n");
  for (const Assignments &cells : cell_types_and_backends)
  {
    const Assignments layers = cells + Assignments{"Dimension=3",
                                                   "Mesh/Geometry=box",
                                                   "Mesh/Refinements=1",
                                                   "Problem/Right-hand side=0",
                                                   "Problem/Coefficient file=" + file,
                                                   "Problem/Coefficient grid=2, 2, 2"};
    expect_close(rows_of(layers + Assignments{"Problem/Dirichlet=left: 1; right: 0"})[0]["energy"], 1.6, 1e-9);
    expect_close(rows_of(layers + Assignments{"Problem/Dirichlet=back: 1; front: 0"})[0]["energy"], 2.5, 1e-9);
  }
}

TEST(Solutions, AReactionNeedsNoDirichletPart)
{
  expect_optimal_rates({"Problem/Dirichlet=", "Problem/Reaction=3", "Mesh/Refinements=3, 4",
                        "Problem/Right-hand side=6 + (3 + 2*pi^2) * cos(pi*x) * cos(pi*y)",
                        "Problem/Exact solution=2 + cos(pi*x) * cos(pi*y)"});
}

TEST(Solutions, TheSingularProblemHasTheSolutionWithMeanZero)
{
  // u = x^2 - 1/3, whose nodal values are exact but for the constant h^2 / 6 that the interpolant adds to the
  // mean.
  const Assignments singular{"Problem/Dirichlet=", "Problem/Right-hand side=-2", "Problem/Neumann=right: 2"};
  expect_optimal_rates(singular + Assignments{"Mesh/Refinements=3, 4", "Problem/Exact solution=x^2"});
  for (const std::string backend : {"patches", "assembled"})
    for (const std::string coarse_solver : {"direct", "amg", "none"})
      for (const Result &row :
           rows_of(singular + Assignments{all_methods, "Mesh/Refinements=3", "Solver/Backend=" + backend,
                                          "Solver/Coarse solver=" + coarse_solver}))
        expect_close(row["solution_max"], 2.0 / 3 - 1.0 / (6 * 256), 1e-6);

  // The spectrum leaves out the constants. In one dimension the others are (2 - 2 cos(k pi / N)) / h.
  const Result row =
      rows_of(singular + Assignments{"Dimension=1", "Solver/Preconditioners=none", "Analysis/Spectrum=true"})[0];
  expect_close(row["lambda_min"], 32 * (2 - 2 * std::cos(M_PI / 33)), 1e-6);
}

TEST(Solutions, RichardsonContractsAsTheConditionNumberSays)
{
  for (const Result &row : rows_of({"Solver/Method=richardson", "Mesh/Cells=simplices",
                                    "Solver/Preconditioners=hb, mds, v-cycle", "Solver/Tolerance=1e-11"}))
  {
    const double kappa = row["condition_number"];
    expect_close(row["contraction_bound"], (kappa - 1) / (kappa + 1), 1e-12);
    expect_close(row["contraction"], row["contraction_bound"], 0.12);
    EXPECT_LT(row["contraction"], row["contraction_bound"] + 1e-3);
  }
}

TEST(Solutions, MultiplicativeCyclesDoNotSlowDownWithTheMesh)
{
  for (const Assignments &variant : {Assignments{"Mesh/Cells=simplices"},
                                     {"GMG/Level operators=matrices"},
                                     {"GMG/Level operators=matrix-free"},
                                     {"Problem/Coefficient=1 + 100*x*y", "Problem/Reaction=50"}})
    for (const Result &row :
         rows_of(variant + Assignments{"Solver/Preconditioners=v-cycle, gmg", "Mesh/Refinements=2, 5"}))
    {
      EXPECT_LE(row["iterations"], 12);
      EXPECT_EQ(row["levels"], row["refinements"] + 1);
    }
}

TEST(Solutions, ASolveThatFailsIsMarkedAndTheOthersStillRun)
{
  Outcome outcome = run({"Solver/Preconditioners=none, mds", "Solver/Maximum iterations=25"});
  EXPECT_EQ(outcome.status, failure);
  EXPECT_EQ(outcome.runs[0]["converged"], false);
  EXPECT_EQ(outcome.runs[0]["iterations"], 25);
  EXPECT_EQ(outcome.runs[1]["converged"], true);
  EXPECT_LE(outcome.runs[1]["residual"], 1e-8);
  EXPECT_EQ(outcome.runs[1]["residual_history"].size(), outcome.runs[1]["iterations"] + 1);
}

TEST(Solutions, TheRoundingFloorCountsAsConverged)
{
  for (const Assignments &cells : cell_types_and_backends)
    for (const Result &row :
         rows_of(cells + Assignments{"Solver/Preconditioners=mds, gmg, ml", "Mesh/Refinements=5",
                                     "Problem/Coefficient=max(abs(x - 0.375), abs(y - 0.375)) < 0.125 ? 1e9 : 1"}))
    {
      EXPECT_EQ(row["at_rounding_floor"], true);
      EXPECT_GT(row["residual"], 1e-8);
      EXPECT_LT(row["residual"], 1e-3);
    }
}

TEST(Solutions, TrivialSystemsNeedNoIteration)
{
  for (const Assignments &cells : cell_types_and_backends)
    for (const Assignments &trivial : {Assignments{"Problem/Right-hand side=0", "Mesh/Refinements=2"},
                                       {"Mesh/Subdivisions=1", "Mesh/Refinements=0"}})
      for (const Result &row : rows_of(cells + trivial + Assignments{all_methods, "Analysis/Spectrum=true"}))
      {
        EXPECT_EQ(row["iterations"], 0);
        EXPECT_EQ(row["energy"], 0);
      }
}

TEST(Solutions, AnEmptyCoarsestLevelContributesNothing)
{
  for (const Assignments &cells : cell_types_and_backends)
  {
    // One cube refined 4 times has the levels of two cubes a side refined 3 times, and no solve moves up to those.
    const Assignments spectrum = cells + Assignments{"Analysis/Spectrum=true", "Solver/Preconditioners=bpx"};
    const Result row = rows_of(spectrum + Assignments{"Mesh/Subdivisions=1", "Solver/Coarse solver=direct"})[0];
    EXPECT_EQ(row["levels"], 4);
    expect_close(
        row["lambda_max"],
        rows_of(spectrum + Assignments{"Mesh/Refinements=3", "Solver/Coarse solver=none"})[0]["lambda_max"], 1e-5);
  }
}

TEST(Solutions, ASweepGivesRowsInTheOrderAskedFor)
{
  const Result rows =
      rows_of({"Sweep/Parameter=problem/dirichlet", "Sweep/Values={left: 0; right: 2}; all: 3",
               "Problem/Right-hand side=0", "Mesh/Refinements=2, 1", "Solver/Preconditioners=ml, mds"});
  ASSERT_EQ(rows.size(), 8);
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    EXPECT_EQ(rows[i]["sweep_value"], i < 4 ? "left: 0; right: 2" : "all: 3");
    EXPECT_EQ(rows[i]["refinements"], i % 4 < 2 ? 2 : 1);
    EXPECT_EQ(rows[i]["backend"], i % 2 == 0 ? "assembled" : "patches");
    expect_close(rows[i]["solution_max"], i < 4 ? 2 : 3, 1e-7);
  }
}
} // namespace strata::test
