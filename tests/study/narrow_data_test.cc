// Two ranks: TheBackendsAndRanksAgree

#include "support/runs.h"

#include <strata/base/text.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace strata::test
{
namespace
{
const std::vector<Assignments> all_schemes{
    {"Solver/Backend=patches"},
    {"Mesh/Cells=simplices"},
    {"Solver/Preconditioners=sa-v-cycle"},
    {"Solver/Backend=assembled", "Mesh/Cells=simplices", "Problem/Degree=2"},
    {"Problem/Degree=3"},
    {"Solver/Backend=lattice"},
    {"Solver/Backend=grid"},
    {"Problem/Scheme=two-point"}};

/// The square of the distance from a random point in the first directions.
std::string squared_distance(const unsigned dimension, std::mt19937 &random)
{
  std::vector<std::string> squares;
  for (unsigned d = 0; d < dimension; ++d)
    squares.push_back(
        fmt::format("(x{} - {})^2", d + 1, std::uniform_real_distribution<double>(0.2, 0.8)(random)));
  return "(" + join(squares, " + ") + ")";
}

/// A ball of this diameter or a bell of that width, with the integral 1.
std::string unit_density(const bool is_bell, const unsigned dimension, const double width, std::mt19937 &random)
{
  const double radius = width / 2, bell = std::pow(std::sqrt(M_PI) * radius, dimension);
  return is_bell ? fmt::format("exp(-{} / {}) / {}", squared_distance(dimension, random), radius * radius, bell)
                 : fmt::format("{} < {} ? {} : 0", squared_distance(dimension, random), radius * radius,
                               std::tgamma(dimension / 2.0 + 1) / bell);
}
} // namespace

TEST(NarrowData, ASourceOfAnyWidthHasItsTotal)
{
  std::mt19937 random(3);
  unsigned trial = 0;
  for (const Assignments &scheme : all_schemes)
    for (unsigned dimension = 1; dimension <= 3; ++dimension)
      for (const bool is_bell : {false, true})
      {
        const double narrowest = dimension < 3 ? 1e-3 : 1e-2;
        const double width = narrowest * std::pow(0.1 / narrowest, ++trial % 5 / 4.0);
        const std::string source = "Problem/Right-hand side=" + unit_density(is_bell, dimension, width, random);
        SCOPED_TRACE(scheme.front() + " " + source);
        const Result row =
            rows_of(scheme + Assignments{"Dimension=" + std::to_string(dimension),
                                         dimension < 3 ? "Mesh/Refinements=3" : "Mesh/Refinements=1", source})[0];
        expect_close(row["total_source"], 1, 5e-3);
      }
}

TEST(NarrowData, AFluxOfAnyWidthHasItsTotal)
{
  std::mt19937 random(4);
  unsigned trial = 0;
  for (const Assignments &scheme : all_schemes)
    for (unsigned dimension = 2; dimension <= 3; ++dimension)
    {
      const std::string flux = unit_density(++trial % 4 < 2, dimension - 1, dimension < 3 ? 1e-3 : 1e-2, random);
      SCOPED_TRACE(scheme.front() + " " + flux);
      // With u = 0 on one side and no other way out, the mean of u is half the flow.
      const Result row = rows_of(
          scheme + Assignments{"Dimension=" + std::to_string(dimension), "Mesh/Refinements=1",
                               (dimension < 3 ? "Problem/Neumann=top: " : "Problem/Neumann=front: ") + flux,
                               dimension < 3 ? "Problem/Dirichlet=bottom: 0" : "Problem/Dirichlet=back: 0"})[0];
      expect_close(row["solution_mean"], 0.5, 5e-3);
    }
}

TEST(NarrowData, ASheetActsWhereItIs)
{
  // A unit source at x = a sends 1 - a to the left.
  for (const Assignments &scheme : {all_schemes[0], all_schemes[1], all_schemes[3], all_schemes[6]})
    for (const char *source : {"abs(x - 0.3) < 5e-4 ? 1e3 : 0", "exp(-((x - 0.3) / 5e-4)^2) / (sqrt(pi) * 5e-4)"})
      expect_close(rows_of(scheme + Assignments{std::string("Problem/Right-hand side=") + source,
                                                "Problem/Dirichlet=left: 0; right: 0",
                                                "Mesh/Refinements=2"})[0]["boundary_flows"]["left"],
                   0.7, 4e-3);
}

TEST(NarrowData, TheBackendsAndRanksAgree)
{
  for (const char *cells : {"Mesh/Cells=cubes", "Mesh/Cells=simplices"})
  {
    const Assignments problem{cells,
                              "Mesh/Refinements=3",
                              "Solver/Tolerance=1e-12",
                              "Problem/Coordinates=axisymmetric",
                              "Problem/Dirichlet=right: 0",
                              "Problem/Right-hand side=(x - 0.31)^2 + (y - 0.5)^2 < 1e-4 ? 1e4 : 0",
                              "Problem/Neumann=top: abs(x - 0.4) < 1e-3 ? 1e3 : 0"};
    const Result first = rows_of(problem)[0];
    expect_close(first["total_source"], 2 * M_PI * 0.31 * M_PI, 4e-3);
    expect_close(first["boundary_flows"]["top"], -2 * M_PI * 0.4 * 2, 1e-4);
    expect_close(first["boundary_flows"]["right"], first["total_source"] - first["boundary_flows"]["top"], 1e-10);
    for (const char *other : {"Solver/Backend=assembled", "Solver/Preconditioners=sa-v-cycle"})
      expect_close(rows_of(problem + Assignments{other})[0]["energy"], first["energy"], 1e-8);
  }
}

TEST(NarrowData, ASingularProblemIsJudgedByItsTrueTotals)
{
  const auto with_sink = [](const std::string &sink)
  {
    return Assignments{"Problem/Dirichlet=",
                       "Problem/Right-hand side=((x - 0.3)^2 + (y - 0.6)^2 < 25e-8 ? 4e6 / pi : 0) - " + sink};
  };
  for (const Assignments &scheme : {all_schemes[0], all_schemes[5], all_schemes[7]})
  {
    EXPECT_NEAR(rows_of(scheme + with_sink("1"))[0]["removed_imbalance"], 0, 3e-3);
    expect_rejection(scheme + with_sink("0.9"), {"incompatible"});
  }
}

TEST(NarrowData, ALayerThatEveryCellMissesIsRefused)
{
  const Assignments ends{"Problem/Dirichlet=left: 1; right: 0", "Mesh/Refinements=3"};
  for (const Assignments &scheme : all_schemes)
    for (const char *dimension : {"Dimension=1", "Dimension=2"})
      expect_rejection(scheme + ends +
                           Assignments{dimension, "Problem/Coefficient=abs(x - 0.5003) < 5e-4 ? 1e-6 : 1"},
                       {"Problem/Coefficient", "a layer around (0.", "Coefficient samples"});
  for (const std::string omega :
       {"1 - 0.999 * exp(-((x - 0.5) / 1e-3)^2)", "x < 1e-3 ? 1e-3 : 1",
        "abs(sqrt(x^2 + y^2) - 0.6) < 5e-4 ? 1e4 : 1", "x < 0.5 ? 10 : x < 0.501 ? 1e-4 : 1",
        "x < 0.25 || abs(x - 0.5) < 1e-3 ? 1e-3 : 1", "1, abs(y - 0.25) < 1e-3 ? 1e-3 : 1",
        "1 + 100 * exp(-((x - 0.5) / 0.01)^2)", "x < 0.3 || abs(y - 0.5) < 1e-3 ? 1e3 : 1",
        "abs(y - 0.2 - x / 3) < 1e-3 ? 1e-3 : 1"})
    expect_rejection(ends + Assignments{"Problem/Coefficient=" + omega}, {"a layer"});
  for (const std::string layer : {"abs(x - 0.28125) < 5e-4", "abs(x - y) < 1e-3"})
    expect_rejection(ends + Assignments{"Problem/Coefficient=" + layer + " ? 1e-2 : 1"},
                     {"a layer", "overweights"});
  expect_rejection(ends + Assignments{"Dimension=3", "Problem/Coefficient=abs(z - 0.3) < 5e-3 ? 100 : 1"},
                   {"a layer"});
  expect_rejection(ends + Assignments{"Problem/Reaction=abs(x - 0.3) < 1e-3 ? 1e4 : 0"},
                   {"Problem/Reaction", "a layer"});
  expect_close(rows_of(ends + Assignments{"Problem/Coefficient=abs(x - 0.3) < 1e-3 ? 1e-6 : 1",
                                          "Problem/Coefficient samples=1"})[0]["energy"],
               1, 1e-7);

  expect_rejection({"Problem/Dirichlet=all: abs(x - 0.3) < 1e-3 ? 1 : 0"}, {"a stretch", "narrow conditions"});
  expect_rejection({"Problem/Robin=all: abs(x - 0.3) < 1e-3 ? 1e4 : 1, 20"}, {"a stretch"});
}

TEST(NarrowData, AnOrdinaryInterfaceIsNoLayer)
{
  std::mt19937 random(6);
  std::uniform_real_distribution<double> share(0.2, 0.8);
  for (unsigned trial = 0; trial < 24; ++trial)
  {
    const unsigned dimension = 2 + trial / 16;
    const std::array<std::string, 4> formulas{
        fmt::format("x + {} * y < {} ? 1e6 : 1", share(random) - 0.5, 0.25 + share(random) / 2),
        squared_distance(dimension, random) + " < 0.03 ? 1e-6 : 1",
        fmt::format("(x - {}) * (y - {}) > 0 ? 1e3 : 1", share(random), share(random)),
        trial % 8 < 4 ? "x^2 + 1e-9" : "exp(8 * sin(7 * x) * sin(5 * y))"};
    const Outcome outcome = run({"Dimension=" + std::to_string(dimension),
                                 trial % 3 == 0 ? "Mesh/Cells=simplices" : "Mesh/Cells=cubes",
                                 "Mesh/Refinements=" + std::to_string(dimension == 2 ? 2 + trial % 5 : 2),
                                 "Problem/Coefficient=" + formulas[trial % 4]},
                                {"--validate"});
    EXPECT_EQ(outcome.status, success) << outcome.message;
  }
  // Nor is the thin end of a wedge, or the gap where a ball touches a wall or another ball.
  for (const std::string region : {"y < x / 5", "y < 0.3 * x", "y < x / 8", "(x - 0.5)^2 + (y - 0.5)^2 < 0.25",
                                   "min(x^2, (x - 1)^2) + (y - 0.5)^2 < 0.25"})
    for (const Assignments &mesh : {Assignments{"Mesh/Refinements=2..6"},
                                    {"Mesh/Refinements=2..5", "Mesh/Cells=simplices"},
                                    {"Dimension=3", "Mesh/Refinements=2, 3"}})
    {
      const Outcome outcome =
          run(mesh + Assignments{"Problem/Coefficient=" + region + " ? 1e3 : 1"}, {"--validate"});
      EXPECT_EQ(outcome.status, success) << outcome.message;
    }
  // Nor is a broad feature that the first meshes of a study are too coarse for.
  for (const std::string omega :
       {"x", "x < 0.2 ? 10 : 1", "1 + 10 * x", "exp(10 * x)", "0.01 + (x - 0.5)^2", "1.1 + sin(2 * pi * x)"})
  {
    const Outcome outcome = run({"Mesh/Subdivisions=1", "Mesh/Refinements=0..3", "Problem/Coefficient=" + omega,
                                 "Problem/Dirichlet=all: sin(pi * x)"},
                                {"--validate"});
    EXPECT_EQ(outcome.status, success) << outcome.message;
  }
}
} // namespace strata::test
