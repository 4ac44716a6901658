// Two ranks: TheLShapeConvergesAtTheOptimalRate TheEstimateDoesNotChaseAResolvedJump ItEndsAtTheDeepestLevel
// Three ranks: PolynomialsAreExactAcrossHangingNodesWithEveryMethod RefiningEverywhereGivesTheUniformOperators

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const std::string corner_solution = "(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(x - y, -x - y) + 3*pi/4))";
const std::string every_method = "Solver/Preconditioners=mds, hb, bpx, bpx-jacobi, bpx-l2, bpx-weighted, "
                                 "bpx-weighted-l2, custom, v-cycle, gmg, ml, sa-mds";
} // namespace

TEST(Adaptivity, TheLShapeConvergesAtTheOptimalRate)
{
  const Result rows =
      rows_of({"Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Refinements=2", "Problem/Right-hand side=0",
               "Problem/Exact solution=" + corner_solution, "Problem/Dirichlet=all: " + corner_solution,
               "Adaptivity/Cycles=100", "Adaptivity/Maximum unknowns=5000", "Solver/Preconditioners=mds"});
  const auto ratio = [&](const char *field) { return rows.back()[field] / rows[rows.size() - 6][field]; };
  EXPECT_NEAR(std::log(ratio("h1_error")) / std::log(ratio("unknowns")), -0.5, 0.03);
  EXPECT_GT(rows.back()["unknowns"], 5000);
  EXPECT_LE(rows[rows.size() - 2]["unknowns"], 5000);
  for (const Result &row : rows)
  {
    EXPECT_LE(row["iterations"], 40);
    EXPECT_LE(row["level_nodes"], 3 * row["unknowns"]);
  }
}

TEST(Adaptivity, TheConditionNumberStaysBoundedInACorner)
{
  const Result rows =
      rows_of({"Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Refinements=1", "Adaptivity/Cycles=24",
               "Adaptivity/Refine where=max(abs(x), abs(y)) < h", "Analysis/Spectrum=true"});
  ASSERT_EQ(rows.size(), 25);
  EXPECT_EQ(rows[24]["levels"], 25);
  expect_close(rows[24]["condition_number"], rows[14]["condition_number"], 0.2);
}

TEST(Adaptivity, RefiningEverywhereGivesTheUniformOperators)
{
  for (const std::string degree : {"Problem/Degree=1", "Problem/Degree=2"})
  {
    const Assignments problem{
        degree,
        "Problem/Neumann=top: x",
        "Problem/Dirichlet=all: 0",
        "Problem/Right-hand side=1",
        "Problem/Reaction=1",
        "Analysis/Spectrum=true",
        "Problem/Coefficient=x < 0.5 ? 1 : 9",
        "Solver/Coarsest level=1",
        "Solver/Preconditioners=mds, hb, bpx, bpx-jacobi, bpx-l2, bpx-weighted, bpx-weighted-l2"};
    const Result uniform = rows_of(problem + Assignments{"Mesh/Refinements=3"});
    const Result adaptive =
        rows_of(problem + Assignments{"Mesh/Refinements=1", "Adaptivity/Cycles=2", "Adaptivity/Refine where=1"});
    for (std::size_t i = 0; i < uniform.size(); ++i)
      for (const char *field : {"unknowns", "levels", "level_nodes", "energy", "lambda_min", "lambda_max"})
        expect_close(adaptive[2 * uniform.size() + i][field], uniform[i][field], 1e-3);
  }
}

TEST(Adaptivity, PolynomialsAreExactAcrossHangingNodesWithEveryMethod)
{
  for (const auto &[dimension, degree] : {std::pair{2, 1}, {2, 3}, {3, 1}, {3, 2}})
  {
    const std::string u = degree == 1 ? "1 + x + 2*y" : "x^2 - y^2 + x + 2*y";
    // One coarse cell leaves ranks without a cell on the first levels.
    const Result rows = rows_of(
        {"Dimension=" + std::to_string(dimension), "Problem/Degree=" + std::to_string(degree),
         "Mesh/Subdivisions=1", "Mesh/Refinements=0", "Adaptivity/Cycles=3",
         "Adaptivity/Refine where=x + y < 1.2*h", "Problem/Right-hand side=0", "Problem/Exact solution=" + u,
         "Problem/Dirichlet=all: " + u, "Problem/Neumann=bottom: -2", "Solver/Tolerance=1e-12", every_method});
    EXPECT_EQ(rows.back()["cycle"], 3);
    for (const Result &row : rows)
      EXPECT_LT(row["h1_error"], 1e-8) << row;
  }
}

TEST(Adaptivity, TheEstimateDoesNotChaseAResolvedJump)
{
  // u is linear on both sides, apart from a bump far from the jump.
  const Result rows = rows_of({"Mesh/Refinements=3", "Adaptivity/Cycles=1",
                               "Problem/Coefficient=x < 0.5 ? 1 : 1000", "Problem/Dirichlet=left: 0; right: 1",
                               "Problem/Right-hand side=abs(x - 0.22) < 0.03 && abs(y - 0.22) < 0.03"});
  EXPECT_LT(rows[1]["unknowns"] - rows[0]["unknowns"], 15);
}

TEST(Adaptivity, ItEndsAtTheDeepestLevel)
{
  const Assignments corner{"Mesh/Refinements=0", "Adaptivity/Cycles=150",
                           "Adaptivity/Refine where=x < h && y < h"};
  EXPECT_EQ(rows_of(corner + Assignments{"Solver/Backend=assembled"}).size(), 30);
  EXPECT_EQ(rows_of(corner).size(), 101);
  EXPECT_EQ(rows_of(corner + Assignments{"Mesh/Cells=simplices"}).size(), 101);
  // Away from the origin, the digits of the coordinates run out first.
  EXPECT_EQ(rows_of(corner + Assignments{"Adaptivity/Refine where=1 - x < h && 1 - y < h"}).size(), 37);
}

TEST(Adaptivity, ErrorsFallAtTheOptimalRatesForEveryDegree)
{
  for (const auto &[cells, dimension, degree] : {std::tuple{"cubes", 1, 5},
                                                 {"cubes", 2, 2},
                                                 {"cubes", 2, 3},
                                                 {"cubes", 2, 4},
                                                 {"cubes", 3, 2},
                                                 {"simplices", 2, 2},
                                                 {"simplices", 3, 2}})
  {
    SCOPED_TRACE(testing::Message() << cells << dimension << degree);
    const std::string u = dimension == 1 ? "sin(3*x)" : "sin(2*x + 2*y)";
    const Result rows =
        rows_of({std::string("Mesh/Cells=") + cells, "Dimension=" + std::to_string(dimension),
                 "Problem/Degree=" + std::to_string(degree),
                 dimension == 2 ? "Mesh/Refinements=2, 3" : "Mesh/Refinements=1, 2", "Problem/Exact solution=" + u,
                 "Problem/Dirichlet=all: " + u, "Problem/Coefficient=exp(x)", "Problem/Reaction=exp(x)",
                 "Problem/Right-hand side=exp(x) * " +
                     (dimension == 1 ? "(10*" + u + " - 3*cos(3*x))" : "(9*" + u + " - 2*cos(2*x + 2*y))"),
                 "Solver/Tolerance=1e-14"});
    expect_close(rows[1]["l2_rate"], degree + 1, 0.05);
    expect_close(rows[1]["h1_rate"], degree, 0.05);
  }
}

TEST(Adaptivity, IterationsLevelOffAtHigherDegrees)
{
  for (const std::string degree : {"2", "3", "4"})
    for (const Result &row : rows_of({"Problem/Degree=" + degree, "Mesh/Refinements=2, 4"}))
      EXPECT_LE(row["iterations"], 70);
  const Result rows = rows_of({"Problem/Degree=8", "Mesh/Refinements=1",
                               "Problem/Dirichlet=", "Problem/Right-hand side=pi^2*cos(pi*x)",
                               "Problem/Exact solution=cos(pi*x)", "Solver/Tolerance=1e-12"});
  EXPECT_LT(rows[0]["l2_error"], 1e-10);
}

TEST(Adaptivity, WhatCannotRunIsRefused)
{
  expect_rejection({"Adaptivity/Cycles=1", "Adaptivity/Patch refinements=2"}, {"Patch refinements", "simplices"});
  expect_rejection({"Adaptivity/Patch refinements=7"}, {"from 0 to 6"});
  expect_rejection(
      {"Adaptivity/Cycles=1", "Mesh/Cells=simplices", "Adaptivity/Patch refinements=6", "Dimension=3"}, {"GB"});
  expect_rejection({"Mesh/Cells=simplices", "Problem/Degree=3"}, {"up to degree 2"});
  expect_rejection({"Problem/Degree=9"}, {"from 1 to 8"});
  expect_rejection({"Adaptivity/Cycles=2", "Solver/Backend=patches"}, {"Use assembled or auto"});
  expect_rejection({"Problem/Degree=2", "Dimension=4"}, {"Dimension = 2 or 3"});
  expect_rejection({"Adaptivity/Cycles=2", "Study=hierarchy"}, {"Study = solve"});
  expect_rejection({"Adaptivity/Cycles=2", "Adaptivity/Refine where=x < r"}, {"Refine where", "'r'"});
  expect_rejection({"Problem/Degree=8", "Dimension=3", "Mesh/Refinements=7"}, {"GB"});
}
} // namespace strata::test
