// Three ranks: FlowsAreExactWherePartsMeet ValuesByPartAndMaterial

#include "support/runs.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace strata::test
{
namespace
{
const std::array<std::string, 6> side_names{"left", "right", "bottom", "top", "back", "front"};

const std::vector<Assignments> schemes_with_flows{{"Solver/Backend=patches"},
                                                  {"Mesh/Cells=simplices"},
                                                  {"Solver/Preconditioners=sa-v-cycle"},
                                                  {"Solver/Backend=assembled", "Mesh/Cells=simplices"},
                                                  {"Problem/Degree=2"},
                                                  {"Problem/Degree=2", "Mesh/Cells=simplices"},
                                                  {"Adaptivity/Cycles=2", "Adaptivity/Refine where=x + y < 3 * h"},
                                                  {"Solver/Backend=grid"},
                                                  {"Problem/Scheme=two-point"}};
} // namespace

TEST(PartAnswers, FlowsAreExactWherePartsMeet)
{
  // u = g.x and a diagonal tensor, on a box with the sides 2, 1 and 1.
  std::mt19937 random(2);
  std::uniform_real_distribution<double> number(0.5, 2);
  unsigned trial = 0;
  for (const Assignments &scheme : schemes_with_flows)
    for (unsigned dimension = 2; dimension <= 3; ++dimension)
    {
      const std::array g{number(random), -number(random), number(random)},
          omega{number(random), number(random), number(random)};
      const std::string u =
          fmt::format("{} * x + {} * y + {} * x{}", g[0], g[1], dimension == 3 ? g[2] : 0, dimension);
      const std::string held = ++trial % 3 == 0 ? "all: " + u : fmt::format("top: {0}; left: {0}; all: {0}", u);
      const Result row =
          rows_of(scheme + Assignments{"Dimension=" + std::to_string(dimension), "Mesh/Refinements=2",
                                       dimension == 2 ? "Mesh/Upper corner=2, 1" : "Mesh/Upper corner=2, 1, 1",
                                       "Mesh/Subdivisions=1",
                                       fmt::format("Problem/Coefficient={}",
                                                   fmt::join(omega.begin(), omega.begin() + dimension, ", ")),
                                       "Problem/Dirichlet=" + held, "Solver/Tolerance=1e-13"})
              .back();
      for (unsigned side = 0; side < 2 * dimension; ++side)
        EXPECT_NEAR(row["boundary_flows"][side_names[side]],
                    (side % 2 == 0 ? 1 : -1) * omega[side / 2] * g[side / 2] * (side < 2 ? 1 : 2), 1e-9)
            << testing::PrintToString(scheme) << held << side;
    }
}

TEST(PartAnswers, FlowsAreExactAtHigherDegreesAndWithATensor)
{
  for (const char *backend : {"Solver/Backend=patches", "Solver/Backend=assembled"})
  {
    const Assignments precise{backend, "Mesh/Refinements=1", "Solver/Tolerance=1e-13"};
    const Result quadratic =
        rows_of(precise + Assignments{"Problem/Degree=2", "Problem/Dirichlet=all: x^2 + x * y",
                                      "Problem/Right-hand side=-2"})[0]["boundary_flows"];
    const Result turned = rows_of(precise + Assignments{"Problem/Coefficient=2, 1, 0.5",
                                                        "Problem/Dirichlet=all: x + 2 * y"})[0]["boundary_flows"];
    const Result revolved = rows_of(precise + Assignments{"Problem/Coordinates=axisymmetric",
                                                          "Problem/Dirichlet=all: y"})[0]["boundary_flows"];
    for (unsigned side = 0; side < 4; ++side)
    {
      EXPECT_NEAR(quadratic[side_names[side]], (std::array{0.5, -2.5, 0.5, -0.5}[side]), 1e-10);
      EXPECT_NEAR(turned[side_names[side]], (std::array{3.0, -3.0, 2.5, -2.5}[side]), 1e-10);
      EXPECT_NEAR(revolved[side_names[side]], (std::array{0.0, 0.0, M_PI, -M_PI}[side]), 1e-10);
    }
  }
}

TEST(PartAnswers, ALargeConstantChangesNoFlow)
{
  for (const Assignments &scheme : schemes_with_flows)
    for (const Assignments &conditions :
         {Assignments{"Problem/Dirichlet=left: base + 1; right: base"},
          {"Problem/Dirichlet=top: base", "Problem/Robin=right: y > 0.3 ? 20 : 1, base - 0.5"},
          {"Problem/Robin=left: 3, base + 1; top: 50, base"}})
    {
      const Result rows =
          rows_of(scheme + conditions +
                  Assignments{"Mesh/Refinements=3", "Adaptivity/Cycles=0", "Sweep/Parameter=Problem/Constants",
                              "Sweep/Values=base = 0; base = 2^27"});
      for (unsigned side = 0; side < 4; ++side)
        EXPECT_NEAR(rows[1]["boundary_flows"][side_names[side]], rows[0]["boundary_flows"][side_names[side]], 1e-6)
            << testing::PrintToString(scheme + conditions);
    }
}

TEST(PartAnswers, ValuesByPartAndMaterial)
{
  for (const Assignments &scheme : schemes_with_flows)
  {
    // u = 1 + x + 2 y
    SCOPED_TRACE(testing::PrintToString(scheme));
    const Result row =
        rows_of(scheme + Assignments{"Mesh/Upper corner=2, 1", "Mesh/Refinements=2",
                                     "Problem/Dirichlet=left: 1 + 2 * y", "Problem/Neumann=bottom: -2; top: 2",
                                     "Problem/Robin=right: 0.5, 5 + 2 * y", "Solver/Tolerance=1e-13"})
            .back();
    const Result top = row["boundary_values"]["top"], body = row["material_values"]["0"];
    expect_close(top["mean"], 4, 1e-9);
    expect_close(top["size"], 2, 1e-12);
    expect_close(top["min"], 3 + top["min_at"][0], 1e-9);
    EXPECT_LE(top["min_at"][0], scheme.front() == "Problem/Scheme=two-point" ? 0.125 : 0);
    expect_close(row["boundary_values"]["right"]["mean"], 4, 1e-9);
    expect_close(body["mean"], 3, 1e-9);
    expect_close(body["size"], 2, 1e-12);
    expect_close(body["max"], 1 + body["max_at"][0] + 2 * body["max_at"][1], 1e-9);
    expect_close(body["max"], row["solution_max"], 1e-12);
    EXPECT_EQ(row["total_source"], 0);
  }

  const Scratch scratch;
  const std::string bar = scratch.write(
      "a.inp",
      "*Node\n1,0,0\n2,1,0\n3,3,0\n4,0,1\n5,1,1\n6,3,1\n*Element, type=DC2D4, elset=a\n1,1,2,5,4\n*Element, "
      "type=DC2D4, elset=b\n2,2,3,6,5\n*Nset, nset=left\n1,4\n*Nset, nset=right\n3,6\n");
  for (const Assignments &scheme : {schemes_with_flows[0], schemes_with_flows[2], schemes_with_flows[6]})
  {
    const Result values =
        rows_of(scheme + Assignments{"Mesh/File=" + bar, "Mesh/Refinements=2", "Problem/Materials=a: 1; b: 6",
                                     "Problem/Dirichlet=left: 4; right: 0"})
            .back()["material_values"];
    expect_close(values["a"]["min"], 1, 1e-6);
    expect_close(values["a"]["mean"], 2.5, 1e-6);
    expect_close(values["b"]["max_at"][0], 1, 1e-12);
    expect_close(values["b"]["size"], 2, 1e-12);
  }
}

TEST(PartAnswers, TheRowNamesItsCoarseSolver)
{
  const auto coarse_solver = [](const Assignments &keys) { return rows_of(keys)[0]["coarse_solver"]; };
  EXPECT_EQ(coarse_solver({}), "direct");
  EXPECT_EQ(coarse_solver({"Solver/Coarse solver=amg"}), "amg");
  EXPECT_EQ(coarse_solver({"Solver/Coarse solver=none", "Solver/Preconditioners=mds"}), "none");
  EXPECT_EQ(coarse_solver({"Solver/Preconditioners=jacobi", "Solver/Start=nested"}), "none");
  EXPECT_EQ(coarse_solver({"Solver/Preconditioners=mds", "Mesh/Subdivisions=120", "Mesh/Refinements=1"}),
            "aggregation");
}
} // namespace strata::test
