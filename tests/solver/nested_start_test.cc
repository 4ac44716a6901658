// Solver/Start = nested, and the tolerance `discretization`.

// Two ranks: ServesMethodsWithoutLevelsAndHardProblems StopsAtTheDiscretizationError
// Three ranks: GivesTheSameAnswerInFewerIterations

#include "support/runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const Assignments nested{"Solver/Start=nested"}, rough{"Solver/Tolerance=discretization"};

const Assignments sine{"Problem/Exact solution=sin(pi*x) * sin(2*pi*y)",
                       "Problem/Right-hand side=5 * pi^2 * sin(pi*x) * sin(2*pi*y)"};

const Assignments harmonic{"Problem/Exact solution=exp(x) * cos(y)", "Problem/Right-hand side=0",
                           "Problem/Dirichlet=all: exp(x) * cos(y)"};

const Assignments insulated{"Problem/Exact solution=cos(pi*x)", "Problem/Right-hand side=pi^2 * cos(pi*x)",
                            "Problem/Dirichlet="};

void expect_discretization_error(const Assignments &problem, const double share_of_iterations)
{
  const Result converged = rows_of(problem + Assignments{"Solver/Start=zero"}), rows = rows_of(problem + rough);
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    SCOPED_TRACE(rows[k]["preconditioner"].text());
    EXPECT_TRUE(rows[k]["at_discretization_error"]);
    EXPECT_LE(rows[k]["iterations"], share_of_iterations * converged[k]["iterations"]);
    for (const char *norm : {"l2_error", "h1_error"})
      expect_close(rows[k][norm], converged[k][norm], 0.1);
  }
}
} // namespace

TEST(NestedStart, GivesTheSameAnswerInFewerIterations)
{
  for (const Assignments &problem :
       {Assignments{"Mesh/Refinements=6"},
        {"Mesh/Refinements=6", "Problem/Dirichlet=left: 1 + y; top: 2", "Problem/Right-hand side=1",
         "Mesh/Cells=simplices"},
        {"Mesh/Refinements=4", "Dimension=3", "Problem/Coefficient=1 + x"},
        {"Mesh/Refinements=4", "Problem/Degree=3"},
        {"Mesh/Refinements=5", "Solver/Backend=assembled"},
        {"Mesh/Refinements=5", "Problem/Dirichlet=", "Problem/Right-hand side=x - 0.5"}})
  {
    SCOPED_TRACE(problem.back());
    const Assignments by_mds = problem + Assignments{"Solver/Preconditioners=mds"};
    const Result from_zero = rows_of(by_mds)[0], row = rows_of(by_mds + nested)[0];
    EXPECT_FALSE(from_zero.contains("start"));
    EXPECT_EQ(row["start"], "nested");
    EXPECT_LE(row["residual"], 1e-8);
    EXPECT_LT(row["iterations"], from_zero["iterations"]);
    expect_close(row["energy"], from_zero["energy"], 1e-7);
  }
}

TEST(NestedStart, ServesMethodsWithoutLevelsAndHardProblems)
{
  for (const Assignments &problem : {Assignments{"Solver/Preconditioners=jacobi, ml, gmg, sa-v-cycle"},
                                     {"Problem/Dirichlet=left: 1e9; right: 1e9 + 1", "Problem/Right-hand side=0"},
                                     {"Problem/Coefficient=abs(x - 0.4) < 0.1 && abs(y - 0.4) < 0.1 ? 1e8 : 1"},
                                     {"Solver/Coarse solver=none", "Solver/Coarsest level=3"}})
  {
    const Result from_zero = rows_of(problem), rows = rows_of(problem + nested);
    for (std::size_t k = 0; k < rows.size(); ++k)
      expect_close(rows[k]["energy"], from_zero[k]["energy"], 1e-6);
  }
}

TEST(NestedStart, StopsAtTheDiscretizationError)
{
  const Assignments methods{"Solver/Preconditioners=mds, bpx, mds-cycle, auto", "Mesh/Refinements=6"};
  expect_discretization_error(sine + methods, 0.4);
  expect_discretization_error(harmonic + methods + Assignments{"Mesh/Cells=simplices"}, 0.4);
  expect_discretization_error(insulated + methods, 0.5);
  expect_discretization_error(harmonic + Assignments{"Dimension=3", "Mesh/Refinements=4"}, 0.4);
  expect_discretization_error(
      sine + Assignments{"Solver/Backend=assembled", "Solver/Preconditioners=hb, ml, gmg", "Mesh/Refinements=5"},
      0.6);
}

TEST(NestedStart, AllowsForTheSmallerErrorOfAHigherDegree)
{
  for (const std::string degree : {"2", "3", "4"})
    expect_discretization_error(sine + Assignments{"Problem/Degree=" + degree, "Mesh/Refinements=3"}, 1);
  expect_discretization_error(harmonic + Assignments{"Problem/Degree=2", "Mesh/Refinements=3"}, 1);
}

// Without an estimate of the error, only the full tolerance is safe.
TEST(NestedStart, SolvesInFullWithoutAnEstimate)
{
  for (const Assignments &problem : {Assignments{"Solver/Preconditioners=jacobi"},
                                     {"Mesh/Refinements=0", "Mesh/Subdivisions=20"},
                                     {"Adaptivity/Cycles=1", "Solver/Backend=assembled"},
                                     {"Study=transient", "Time/Steps=2"},
                                     {"Solver/Backend=assembled", "Problem/Dirichlet=all: x^2"},
                                     {"Problem/Coefficient=abs(x - 0.4) < 0.1 && abs(y - 0.4) < 0.1 ? 1e10 : 1"}})
  {
    SCOPED_TRACE(problem.back());
    const Result row = rows_of(problem + rough).back();
    EXPECT_FALSE(row.contains("at_discretization_error"));
    expect_close(row["energy"], rows_of(problem).back()["energy"], 1e-6);
  }
}

// Islands that the coarse levels miss are what CG finds last.
TEST(NestedStart, IslandsDoNotHideFromTheEstimate)
{
  for (const std::string contrast : {"1e2", "1e4", "1e-4"})
  {
    const Assignments islands{"Problem/Coefficient=sin(23*x) * sin(19*y) > 0.8 ? " + contrast + " : 1",
                              "Mesh/Refinements=5, 6"};
    const Result converged = rows_of(islands), row = rows_of(islands + rough).back();
    for (const char *field : {"energy", "solution_max"})
      EXPECT_NEAR(row[field], converged[1][field], 0.1 * std::abs(converged[1][field] - converged[0][field]))
          << contrast;
  }
}
} // namespace strata::test
