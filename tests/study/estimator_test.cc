// Two ranks: ItVanishesWhereTheElementsAreExact
// Three ranks: AllBackendsAgreeOnTheCycles

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
/// Each way to an estimate: cubes with hanging nodes, simplices cell by cell and on patches, and triangulations.
const std::vector<Assignments> kinds_of_cells{{"Mesh/Cells=cubes"},
                                              {"Mesh/Cells=simplices"},
                                              {"Mesh/Cells=simplices", "Adaptivity/Patch refinements=2"},
                                              {"Mesh/Cells=cubes", "Solver/Backend=assembled"},
                                              {"Mesh/Cells=simplices", "Solver/Backend=assembled"}};

Result last_cycle(const Assignments &problem, const std::string &most_unknowns)
{
  return rows_of(problem + Assignments{"Mesh/Refinements=0", "Problem/Right-hand side=1", "Adaptivity/Cycles=40",
                                       "Adaptivity/Maximum unknowns=" + most_unknowns,
                                       "Solver/Preconditioners=v-cycle", "Solver/Tolerance=1e-11"})
      .back();
}
} // namespace

TEST(Estimator, HasItsClosedFormForAParabola)
{
  // u = x (1 - x) / 2 on n^2 squares. Each has the term 2 h^4, and its slope jumps by h at the faces across x.
  constexpr double n = 8, h = 1 / n;
  const Result rows = rows_of({"Mesh/Refinements=2", "Adaptivity/Cycles=1", "Problem/Right-hand side=1",
                               "Problem/Dirichlet=left: 0; right: 0", "Solver/Tolerance=1e-13"});
  expect_close(rows[0]["estimate"], h * h * std::sqrt((2 * n * n + std::sqrt(2) * n * (n - 1)) / 24), 1e-9);
}

TEST(Estimator, ItVanishesWhereTheElementsAreExact)
{
  // The flux (3, 1 + 6 [x > 1/2]) passes a jump between two tensors, and there is a condition of each kind.
  const std::string u = "(x < 0.5 ? x : 0.5 + (x - 0.5) / 4) + y";
  const Assignments problem{"Mesh/Refinements=0",
                            "Adaptivity/Cycles=2",
                            "Adaptivity/Refine where=x + y < 1.3 * h",
                            "Problem/Right-hand side=0",
                            "Problem/Dirichlet=left: " + u,
                            "Problem/Robin=right: 5, 3 / 5 + " + u,
                            "Problem/Neumann=top: x < 0.5 ? 1 : 7; bottom: x < 0.5 ? -1 : -7",
                            "Solver/Preconditioners=mds",
                            "Solver/Tolerance=1e-14"};
  const std::string xx = "Problem/Coefficient=x < 0.5 ? 3 : 12, x < 0.5 ? 1 : 7";
  for (const Assignments &cells : kinds_of_cells)
    for (const Assignments &medium : {Assignments{xx}, {xx + ", 2", "Dimension=3"}})
      for (const Result &row : rows_of(problem + cells + medium))
        EXPECT_LT(row["estimate"], 1e-11) << row;

  const std::string parabola = "x^2 + x*y - 3*y^2";
  for (const std::string cells : {"cubes", "simplices"})
    for (const std::string dimension : {"2", "3"})
      for (const Result &row :
           rows_of({"Mesh/Cells=" + cells, "Dimension=" + dimension, "Problem/Degree=2", "Mesh/Refinements=0",
                    "Adaptivity/Cycles=2", "Adaptivity/Refine where=x + y < 1.3 * h", "Problem/Reaction=2",
                    "Problem/Right-hand side=4 + 2 * (" + parabola + ")", "Problem/Dirichlet=all: " + parabola,
                    "Problem/Neumann=right: 2 + y", "Solver/Preconditioners=mds", "Solver/Tolerance=1e-14"}))
        EXPECT_LT(row["estimate"], 1e-10) << row;
}

TEST(Estimator, FollowsTheErrorWhateverTheSizeOfTheData)
{
  const std::vector<Assignments> problems{
      {"Problem/Coefficient=1"},
      {"Problem/Coefficient=1e-20"},
      {"Problem/Coefficient=x < 0.5 && y < 0.5 ? 1e6 : 1"},
      {"Problem/Coefficient=x < 0.5 && y < 0.5 ? 1e-6 : 1"},
      {"Problem/Coefficient=10, 1, 2"},
      {"Problem/Coefficient=1, 100"},
      {"Problem/Reaction=1e4"},
      {"Problem/Robin=all: 1e-2, 0"},
      {"Problem/Robin=all: 1e7, 0"},
      {"Problem/Dirichlet=left: 0", "Problem/Neumann=top: 30 * x"},
      {"Problem/Dirichlet=right: 0; top: 0", "Problem/Coordinates=axisymmetric"}};
  for (const Assignments &problem : problems)
  {
    // With zero Dirichlet values, the squared error is what the energy lacks.
    const double energy = last_cycle(problem + Assignments{"Problem/Degree=3"}, "6000")["energy"];
    for (std::size_t kind = 0; kind < 3; ++kind)
    {
      const Result row = last_cycle(problem + kinds_of_cells[kind], "1500");
      const double ratio = row["estimate"] / std::sqrt(energy - row["energy"]);
      EXPECT_NEAR(ratio, 1.1, 0.55) << problem.back() << ", " << kinds_of_cells[kind].back();
    }
  }
}

TEST(Estimator, SeesATensorAsAChangeOfCoordinates)
{
  for (const Assignments &cells : kinds_of_cells)
  {
    const Assignments common =
        cells + Assignments{"Mesh/Refinements=1", "Adaptivity/Cycles=1", "Solver/Tolerance=1e-12"};
    expect_close(rows_of(common + Assignments{"Problem/Coefficient=25, 1 / 25"})[0]["estimate"],
                 rows_of(common + Assignments{"Mesh/Upper corner=0.2, 5"})[0]["estimate"], 1e-9);
  }
}

TEST(Estimator, SeesDirichletValuesThatTheNodesMiss)
{
  for (const Assignments &cells : kinds_of_cells)
  {
    const Result rows =
        rows_of(cells + Assignments{"Mesh/Refinements=0", "Adaptivity/Cycles=1", "Problem/Right-hand side=0",
                                    "Problem/Dirichlet=all: sin(8 * pi * x)", "Ignore=narrow conditions"});
    EXPECT_GT(rows[0]["estimate"], 0.5);
  }
}

TEST(Estimator, AllBackendsAgreeOnTheCycles)
{
  const Assignments problem{"Mesh/Geometry=l-shape",       "Mesh/Refinements=0",
                            "Adaptivity/Cycles=4",         "Problem/Coefficient=1 + 5 * x * y",
                            "Problem/Right-hand side=2",   "Problem/Dirichlet=left: 0; bottom: x^2; notch: x * y",
                            "Problem/Robin=top: 3 + x, 1", "Output/Probes=0.3, 0.4",
                            "Solver/Preconditioners=mds",  "Solver/Tolerance=1e-12"};
  for (const Assignments &dimension : {Assignments{}, {"Dimension=3", "Output/Probes=0.3, 0.4, 0.45"}})
    for (std::size_t kind = 0; kind < 3; ++kind)
    {
      const Assignments both = problem + dimension + kinds_of_cells[kind];
      const Result own = rows_of(both), reference = rows_of(both + Assignments{"Solver/Backend=assembled"});
      EXPECT_EQ(own[0]["backend"], kind == 2 ? "patches" : "assembled");
      for (std::size_t cycle = 0; cycle <= 4; ++cycle)
      {
        SCOPED_TRACE(testing::Message() << own[cycle]);
        for (const char *field : {"unknowns", "energy", "estimate", "solution_mean"})
          expect_close(own[cycle][field], reference[cycle][field], 1e-8);
        expect_close(own[cycle]["probes"][0], reference[cycle]["probes"][0], 1e-8);
        for (const char *part : {"left", "bottom", "notch", "top"})
        {
          expect_close(own[cycle]["boundary_flows"][part], reference[cycle]["boundary_flows"][part], 1e-7);
          expect_close(own[cycle]["boundary_values"][part]["size"],
                       reference[cycle]["boundary_values"][part]["size"], 1e-12);
        }
      }
    }
}
} // namespace strata::test
