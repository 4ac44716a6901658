// Problems on which a small residual alone does not make a right answer.

// Three ranks: *

#include "support/parsers.h"
#include "support/runs.h"

#include <strata/base/text.h>

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
const std::vector<Assignments> every_backend{
    {"Solver/Backend=patches"},
    {"Solver/Backend=patches", "Mesh/Cells=simplices"},
    {"Solver/Backend=assembled"},
    {"Solver/Backend=lattice"},
    {"Problem/Degree=2", "Adaptivity/Cycles=1", "Adaptivity/Refine where=x < y"}};

const std::string banner = "%%MatrixMarket matrix coordinate real symmetric\n";

TEST(HardAnswers, AConstantInTheBoundaryDataChangesNothing)
{
  for (const Assignments &backend : every_backend)
  {
    const Assignments common = backend + Assignments{"Mesh/Refinements=3", "Problem/Coefficient=1 + x",
                                                     "Problem/Right-hand side=1", "Solver/Preconditioners=mds"};
    const Result plain = rows_of(common).back();
    for (const std::string offset : {"101325", "-3e7", "1e20"})
    {
      const Result row = rows_of(common + Assignments{"Problem/Dirichlet=all: " + offset}).back();
      expect_close(row["energy"], plain["energy"], 1e-9);
      EXPECT_EQ(row["iterations"], plain["iterations"]);
    }
  }
}

TEST(HardAnswers, EachPieceMayHaveAConstantOfItsOwn)
{
  const Scratch scratch;
  const std::string two_squares =
      "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,0\n6,3,0\n7,3,1\n8,2,1\n*Element, type=CPS4\n1,1,2,3,4\n2,5,6,7,8\n";
  const Assignments mesh{"Mesh/File=" + scratch.write("two.inp", two_squares), "Mesh/Refinements=6",
                         "Solver/Preconditioners=mds, ml", "Problem/Right-hand side=0"};
  for (const Result &row : rows_of(mesh + Assignments{"Problem/Dirichlet=all: x < 1.5 ? x : 3e7 + x"}))
    expect_close(row["energy"], 2, 1e-6);
  for (const Result &row : rows_of(mesh + Assignments{"Problem/Dirichlet=all: x < 1.5 ? 0.1 : 7.3"}))
    EXPECT_LT(row["energy"], 1e-15);
}

TEST(HardAnswers, WithAReactionTheConstantHasEnergy)
{
  // u = 1000 + x solves it, so the energy is 1 + c (1000^2 + 1000 + 1/3).
  for (const Assignments &backend : every_backend)
    for (const std::string reaction : {"1e-6", "1e-6 + 0 * x"})
      for (const Result &row : rows_of(backend + Assignments{"Mesh/Refinements=2", "Problem/Reaction=" + reaction,
                                                             "Problem/Right-hand side=1e-6 * (1000 + x)",
                                                             "Problem/Dirichlet=left: 1000; right: 1001"}))
        expect_close(row["energy"], 1 + 1e-6 * (1e6 + 1e3 + 1.0 / 3), 1e-9);
}

TEST(HardAnswers, JumpsFarBeyondTheToleranceAreSolved)
{
  for (const Assignments &backend : every_backend)
  {
    const Assignments layers =
        backend + Assignments{"Mesh/Subdivisions=4", "Mesh/Refinements=3", "Solver/Preconditioners=mds, v-cycle"};
    for (const Result &row :
         rows_of(layers + Assignments{"Problem/Coefficient=x < 0.25 ? 6e7 : 1e-11", "Problem/Right-hand side=0",
                                      "Problem/Dirichlet=left: 1; right: 0"}))
      expect_close(row["energy"], 1e-11 / 0.75, 1e-7);
    // u is constant on the strip, and a parabola beside it.
    for (const Result &row : rows_of(layers + Assignments{"Problem/Coefficient=abs(x - 0.5) < 0.25 ? 1e12 : 1",
                                                          "Problem/Dirichlet=left: 0; right: 0"}))
      expect_close(row["solution_max"], 0.09375, 1e-5);
  }
}

TEST(HardAnswers, WhatDoublesCannotHoldIsNotConverged)
{
  const Outcome outcome =
      run({"Mesh/Subdivisions=4", "Mesh/Refinements=3", "Solver/Preconditioners=jacobi, mds, sa-mds",
           "Solver/Maximum iterations=500", "Problem/Coefficient=abs(x - 0.5) < 0.25 ? 1e40 : 1",
           "Problem/Dirichlet=left: 0; right: 0"});
  EXPECT_EQ(outcome.status, failure);
  ASSERT_EQ(outcome.runs.size(), 3);
  for (const Result &row : outcome.runs)
    if (row["converged"]) // Rounding may happen to leave the strip exactly constant.
      expect_close(row["energy"], 0.0729167, 1e-3);
    else
    {
      EXPECT_EQ(row["at_rounding_floor"], false);
      EXPECT_GT(row["cause"].text().size(), 20);
    }
  expect_rejection({"Problem/Right-hand side=1e-160"}, {"so small", "units"});
  expect_rejection({"Problem/Right-hand side=1e160"}, {"so large", "units"});
}

TEST(HardAnswers, ACheckThatConfirmsDoesNotCountAsIterations)
{
  const Assignments jump{"Solver/Preconditioners=mds", "Problem/Dirichlet=left: 1; right: 0",
                         "Mesh/Refinements=5"};
  EXPECT_EQ(rows_of(jump)[0]["check_iterations"], 0);
  const Result row = rows_of(jump + Assignments{"Problem/Coefficient=x < 0.5 ? 1e5 : 1"})[0];
  EXPECT_GT(row["check_iterations"], 0);
  const Result &history = row["residual_history"];
  EXPECT_LE(history.back(), 1e-8);
  EXPECT_GT(history[history.size() - 2], 1e-8);
  EXPECT_LT(row["residual"], history.back());
}

TEST(HardAnswers, UnitsChangeNoIteration)
{
  const Assignments methods{"Mesh/Refinements=5", "Solver/Preconditioners=mds, ml, sa-mds"};
  const Result plain = rows_of(methods);
  for (const double omega : {1e-90, 1e-13, 1e60})
  {
    const Result rows = rows_of(methods + Assignments{"Problem/Coefficient=" + to_text(omega)});
    for (std::size_t i = 0; i < rows.size(); ++i)
    {
      EXPECT_NEAR(rows[i]["iterations"], plain[i]["iterations"], 1);
      expect_close(rows[i]["energy"], plain[i]["energy"] / omega, 1e-9);
    }
  }
}

TEST(HardAnswers, AnyNumberButZeroIsTrue)
{
  const double energy = rows_of({})[0]["energy"];
  for (const std::string source : {"0.5 && 1", "0 || 0.5", "(x < 2) * (1 & 1e-9)"})
    expect_close(rows_of({"Problem/Right-hand side=" + source})[0]["energy"], energy, 1e-9);
}

TEST(HardAnswers, SingularProblems)
{
  const Assignments insulated{"Problem/Dirichlet=", "Mesh/Refinements=4",
                              "Solver/Preconditioners=mds, hypre, ml, sa-mds"};
  for (const Result &row :
       rows_of(insulated + Assignments{"Problem/Right-hand side=0", "Problem/Neumann=left: 1; right: -1",
                                       "Problem/Coefficient=abs(x - 0.5) < 0.25 ? 1e6 : 1"}))
    expect_close(row["energy"], 0.5000005, 1e-8);
  for (const Result &row :
       rows_of(insulated + Assignments{"Problem/Right-hand side=x - 0.5", "Solver/Tolerance=1e-18"}))
    EXPECT_EQ(row["at_rounding_floor"], true);

  // These balance, though Gauss's points on the cells would not say so.
  for (const std::string source : {"x < 0.3 ? 7 : -3", "x > 0.99 ? -99 : 1"})
    EXPECT_LT(std::abs(rows_of({"Problem/Dirichlet=", "Mesh/Refinements=1",
                                "Problem/Right-hand side=" + source})[0]["removed_imbalance"]),
              2e-3);
  // Above three dimensions nothing but those points sees the sink.
  expect_rejection(
      {"Dimension=4", "Problem/Dirichlet=", "Mesh/Refinements=1", "Problem/Right-hand side=x > 0.99 ? -99 : 1"},
      {"incompatible on this mesh"});
}

TEST(HardAnswers, GmgTakesAnInsulatedLineOfFewNodes)
{
  // u = cosh(x) / sinh(1)
  const Result row = rows_of({"Dimension=1", "Mesh/Cells=simplices", "Mesh/Subdivisions=1", "Mesh/Refinements=5",
                              "Problem/Neumann=right: 1", "Problem/Reaction=1", "Solver/Preconditioners=gmg"})[0];
  expect_close(row["energy"], 1 / std::tanh(1), 1e-3);
}

TEST(HardAnswers, MlTakesACoarseLevelWithFewerUnknownsThanRanks)
{
  for (const std::string subdivisions : {"1, 2", "2, 2", "1, 3"})
    rows_of({"Mesh/Subdivisions=" + subdivisions, "Mesh/Refinements=1, 2", "Solver/Preconditioners=gmg, mds, ml",
             "Solver/Coarse solver=amg"});
}

TEST(HardAnswers, MatricesThatAreNotWhatTheySeem)
{
  const Scratch scratch;
  const auto matrix = [&](const std::string &content) {
    return Assignments{"Matrix/File=" + scratch.write("a.mtx", content), "Solver/Preconditioners=jacobi"};
  };
  expect_rejection(matrix(banner + "4 4 6\n1 1 2\n2 2 .1\n3 2 -.1\n3 3 .4\n4 3 -.3\n4 4 .3\n"),
                   {"3 rows", "row 2", "no solution"});
  expect_rejection(matrix(banner + "2 2 4\n1 1 4\n1 2 -1\n2 1 -1\n2 2 4\n"), {"one triangle", "'general'"});
  expect_rejection(matrix(banner + "2 2 3\n1 1 -2\n2 1 1\n2 2 -2\n"), {"Change the sign"});
  expect_rejection(matrix("MATLAB 5.0 MAT-file"), {"Matrix Market", "mmwrite"});
  expect_rejection(matrix("MATLAB 5.0 MAT-file" + std::string(9, '\0')), {"Matrix Market", "mmwrite"});
  expect_close(rows_of(matrix(gzipped(banner + "2 2 3\n1 1 4\n1 2 -1\n2 2 4\n")))[0]["solution_max"], 1.0 / 3,
               1e-9);

  // Two stiff nodes hang on a spring that the rounding of their diagonal entries could outweigh.
  const Outcome outcome =
      run(matrix(banner + "3 3 5\n1 1 2\n2 1 -1\n2 2 1000000000000001\n3 2 -1e15\n3 3 1e15\n"));
  EXPECT_EQ(outcome.status, failure);
  EXPECT_THAT(outcome.runs[0]["cause"].text(), testing::HasSubstr("last digits"));
}
} // namespace
} // namespace strata::test
