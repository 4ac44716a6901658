// Robin conditions, tensors, axisymmetry, data by material, flows and probes, against closed forms.

// Two ranks: VaryingTensorsAndAxisymmetryConverge ANodeFlowsToThePartsThatSetIt DataByMaterialAndVoid
// Two ranks: LayersOfAGridInSeries BadInput
// Three ranks: FlowsAddUpToTheSources ProbesOfALinearSolution GridsAgreeWithTheBox

#include "support/grid_runs.h"
#include "support/runs.h"

#include <strata/base/text.h>

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
double sum_of_flows(const Result &row)
{
  double sum = 0;
  for (const Result &flow : row["boundary_flows"])
    sum += flow;
  return sum;
}

void expect_same_answer(const Result &row, const Result &other, const double tolerance = 1e-7)
{
  for (const char *field : {"energy", "solution_min", "solution_mean", "solution_max"})
    EXPECT_NEAR(row[field], other[field], tolerance * (1 + std::abs(other[field]))) << field;
  const auto expect_same = [&](const double value, const double expected)
  { EXPECT_NEAR(value, expected, 10 * tolerance * (1 + std::abs(expected))); };
  for (const std::string &part : other["boundary_flows"].fields())
    expect_same(row["boundary_flows"][part], other["boundary_flows"][part]);
  for (std::size_t k = 0; k < other["probes"].size(); ++k)
    expect_same(row["probes"][k], other["probes"][k]);
}

/// A solution u with the flux q = omega grad u. The box has Robin conditions but for its top.
Assignments manufactured(const std::string &u, const std::vector<std::string> &q, const std::string &f,
                         const std::string &alpha)
{
  const std::vector<std::string> sides{"left", "right", "bottom", "top", "back", "front"};
  std::vector<std::string> robin;
  for (unsigned side = 0; side < 2 * q.size(); ++side)
    if (side != 3)
      robin.push_back(
          join({sides[side], ":", alpha, ",", u, side % 2 == 0 ? "- (" : "+ (", q[side / 2], ") / (", alpha, ")"},
               " "));
  return {"Problem/Exact solution=" + u, "Problem/Right-hand side=" + f, "Problem/Dirichlet=top: " + u,
          "Problem/Robin=" + join(robin, ";"), "Solver/Tolerance=1e-11"};
}

/// Each has its rates on patches, and the same answer from deal.II's triangulations and from the arrays of the
/// mesh.
void expect_rates_and_agreement(const Assignments &problem, const unsigned refinements)
{
  for (const char *cells : {"Mesh/Cells=cubes", "Mesh/Cells=simplices"})
  {
    SCOPED_TRACE(cells);
    const std::string finest = "Mesh/Refinements=" + std::to_string(refinements);
    const Result row =
        rows_of(problem + Assignments{cells, finest + ", " + std::to_string(refinements + 1)}).back();
    EXPECT_EQ(row["backend"], "patches");
    EXPECT_NEAR(row["l2_rate"], 2, 0.08);
    EXPECT_NEAR(row["h1_rate"], 1, 0.05);

    const Result rows =
        rows_of(problem + Assignments{cells, finest, "Solver/Preconditioners=mds, gmg, sa-v-cycle, v-cycle, bpx"});
    for (const Result &other : rows)
    {
      expect_same_answer(other, rows[0]);
      expect_close(other["l2_error"], rows[0]["l2_error"], 1e-3);
    }
    if (problem.back() != "Dimension=3")
    {
      EXPECT_NEAR(
          rows_of(problem + Assignments{cells, "Mesh/Refinements=2, 3", "Problem/Degree=2"}).back()["l2_rate"], 3,
          0.15);
    }
  }
}

/// Four squares in a row along x, of the materials 1 to 4, with the parts left (1), right (2) and the top of the
/// second (3).
std::string write_strip(const Scratch &scratch)
{
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n";
  for (int k = 0; k < 10; ++k)
    text += std::to_string(k + 1) + " " + std::to_string(k / 2) + " " + std::to_string(k % 2) + " 0\n";
  text += "$EndNodes\n$Elements\n7\n1 1 2 1 1 1 2\n2 1 2 2 2 9 10\n3 1 2 3 3 4 6\n4 3 2 1 1 1 3 4 2\n5 3 2 2 2 3 "
          "5 6 4\n6 3 2 3 3 5 7 8 6\n7 3 2 4 4 7 9 10 8\n$EndElements\n";
  return "Mesh/File=" + scratch.write("strip.msh", text);
}
} // namespace

TEST(Heat, NafemsT4)
{
  const Result row =
      rows_of({"Mesh/Upper corner=0.6, 1", "Mesh/Subdivisions=3, 5", "Mesh/Refinements=5",
               "Problem/Coefficient=52", "Problem/Right-hand side=0", "Problem/Dirichlet=bottom: 100",
               "Problem/Neumann=left: 0", "Problem/Robin=all: 750, 0", "Output/Probes=0.6, 0.2"})[0];
  expect_close(row["probes"][0], 18.25, 5e-4);
  // With no source, the energy is the boundary value times what enters there.
  expect_close(row["energy"], -100 * row["boundary_flows"]["bottom"], 1e-7);
}

TEST(Heat, ConstantTensorsConverge)
{
  const std::string wave = "cos(x + 2 * y)";
  expect_rates_and_agreement(
      manufactured("sin(x + 2 * y)", {"3 * " + wave, "2.5 * " + wave}, "8 * sin(x + 2 * y)", "3") +
          Assignments{"Problem/Coefficient=2, 1, 0.5", "Output/Probes=0.3, 0.41"},
      3);
  // The tensor times (1, 2, -1) is (2.8, 2.2, -0.7).
  const std::string slope = " * cos(x + 2 * y - z)";
  expect_rates_and_agreement(manufactured("sin(x + 2 * y - z)", {"2.8" + slope, "2.2" + slope, "-0.7" + slope},
                                          "7.9 * sin(x + 2 * y - z)", "3") +
                                 Assignments{"Problem/Coefficient=0.5",
                                             "Problem/Materials=0: 4, 2, 3, 1, 0.4, 0.6",
                                             "Output/Probes=0.3, 0.41, 1", "Dimension=3"},
                             2);
}

TEST(Heat, VaryingTensorsAndAxisymmetryConverge)
{
  const std::string u = "exp(x) * sin(y)", v = "exp(x) * cos(y)";
  const std::vector<std::string> q{"(2 + x) * " + u + " + 0.5 * " + v, "0.5 * " + u + " + " + v};
  const std::string f = "-(2 + x) * " + u + " - " + v + " + y * " + u;
  const Assignments common{"Mesh/Lower corner=1, 0", "Mesh/Upper corner=2, 1", "Problem/Coefficient=2 + x, 1, 0.5",
                           "Problem/Reaction=y", "Output/Probes=1.3, 0.41"};
  expect_rates_and_agreement(manufactured(u, q, f, "1 + x * y") + common, 3);
  expect_rates_and_agreement(manufactured(u, q, f + " - (" + q[0] + ") / x", "1 + x * y") + common +
                                 Assignments{"Problem/Coordinates=axisymmetric"},
                             3);
}

TEST(Heat, TheAxisIsNoBoundary)
{
  // A rod of radius 1 has u = (1 - r^2) / 4 + 1 / (2 alpha).
  const Assignments rod{"Problem/Coordinates=axisymmetric", "Problem/Neumann=top: 0; bottom: 0",
                        "Output/Probes=0, 0.5", "Mesh/Refinements=6"};
  for (const auto &[condition, surface] :
       {std::pair{"Problem/Robin=all: 2, 0", 0.25}, {"Problem/Dirichlet=all: 0", 0.0}})
  {
    const Result row = rows_of(rod + Assignments{condition})[0];
    expect_close(row["probes"][0], 0.25 + surface, 1e-3);
    expect_close(row["solution_mean"], 0.125 + surface, 1e-3);
    expect_close(row["boundary_flows"]["right"], M_PI, 1e-9);
    EXPECT_EQ(row["boundary_flows"]["left"], 0);
  }
}

TEST(Heat, FlowsAddUpToTheSources)
{
  // Whatever the tolerance is.
  const Assignments problem{"Problem/Right-hand side=1 + 2 * x", "Problem/Reaction=3",
                            "Problem/Coefficient=x < 0.5 ? 1e3 : 1", "Solver/Tolerance=1e-5",
                            "Mesh/Refinements=2"};
  for (unsigned dimension = 1; dimension <= 3; ++dimension)
    for (const std::string cells : {"cubes", "simplices"})
      for (const std::string form :
           {"Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Preconditioners=sa-v-cycle",
            "Problem/Degree=2", "Adaptivity/Cycles=2"})
      {
        if (form == "Adaptivity/Cycles=2" && (dimension == 1 || cells != "cubes"))
          continue;
        SCOPED_TRACE(join({std::to_string(dimension), cells, form}, " "));
        const Result row =
            rows_of(problem + Assignments{"Dimension=" + std::to_string(dimension), "Mesh/Cells=" + cells, form,
                                          "Problem/Robin=right: 5, 2",
                                          dimension == 1 ? "Problem/Neumann=" : "Problem/Neumann=top: x",
                                          "Problem/Dirichlet=all: 1 + x",
                                          dimension == 3 ? "Mesh/Refinements=1" : "Mesh/Refinements=3"})
                .back();
        EXPECT_NEAR(sum_of_flows(row), 2 - 3 * row["solution_mean"], 1e-6);
        if (dimension > 1)
        {
          EXPECT_NEAR(row["boundary_flows"]["top"], -0.5, 1e-12);
        }
      }
}

TEST(Heat, ANodeFlowsToThePartsThatSetIt)
{
  for (const char *form : {"Solver/Backend=patches", "Solver/Backend=assembled", "Mesh/Refinements=0"})
  {
    const Result shared = rows_of({"Mesh/Refinements=2", form})[0];
    for (const Result &flow : shared["boundary_flows"])
      expect_close(flow, 0.25, 1e-8);
    // The later entry has both of its corners.
    const Result flows =
        rows_of({"Mesh/Refinements=2", form, "Problem/Dirichlet=all: 0; top: 0"})[0]["boundary_flows"];
    EXPECT_GT(flows["top"], 0.251);
    expect_close(flows["bottom"], 0.25, 1e-8);
  }
}

TEST(Heat, ProbesOfALinearSolution)
{
  for (const char *cells : {"Mesh/Cells=cubes", "Mesh/Cells=simplices"})
    for (const char *form :
         {"Mesh/Refinements=3", "Mesh/Refinements=0", "Solver/Backend=assembled", "Problem/Degree=2"})
    {
      const Result row = rows_of({"Dimension=3", "Mesh/Geometry=l-shape", "Mesh/Refinements=1", cells, form,
                                  "Problem/Right-hand side=0", "Problem/Dirichlet=all: x + 10 * y + 100 * z",
                                  "Solver/Tolerance=1e-12",
                                  "Output/Probes=0.13, 0.77, 0.31; 0.5, 0.5, 0.5; 1, 0, 1; 1/3, 1, 0"})[0];
      const std::vector<double> expected{38.83, 55.5, 101, 10 + 1.0 / 3};
      for (std::size_t k = 0; k < expected.size(); ++k)
        expect_close(row["probes"][k], expected[k], 1e-9);
      EXPECT_EQ(row["solution_min"], 0);
      expect_close(row["solution_mean"], 111 * (0.5 - 0.75 / 8) / (7.0 / 8), 1e-9);
    }
}

TEST(Heat, DataByMaterialAndVoid)
{
  const Scratch scratch;
  for (const char *form :
       {"Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Preconditioners=sa-v-cycle"})
  {
    const Assignments strip{write_strip(scratch), "Mesh/Refinements=2", form, "Solver/Tolerance=1e-12"};
    // Elements are exact at the nodes in one dimension. All 3 that the last square makes go through the others.
    Result row = rows_of(strip + Assignments{"Problem/Right-hand side=4: x > 0 ? 3 : 0",
                                             "Problem/Materials=2: 2, 7; all: 1",
                                             "Problem/Dirichlet=", "Problem/Robin=1: 6, 10"})[0];
    expect_close(row["solution_max"], 10 + 0.5 + 3 + 1.5 + 3 + 1.5, 1e-9);
    expect_close(row["boundary_flows"]["1"], 3, 1e-9);

    row = rows_of(strip + Assignments{"Problem/Right-hand side=2: 8; 3: 8; all: 0", "Problem/Reaction=2: 4; 3: 4",
                                      "Problem/Dirichlet="})[0];
    expect_close(row["solution_min"], 2, 1e-9);

    // The void is not held at 0, and the piece beyond it floats.
    row = rows_of(strip + Assignments{"Problem/Right-hand side=1: 2", "Problem/Materials=2: 0; all: 1",
                                      "Problem/Dirichlet=1: 0; 3: 5"})[0];
    expect_close(row["solution_max"], 1, 1e-9);
    EXPECT_EQ(row["cells"], 16);
    row = rows_of(strip + Assignments{"Problem/Right-hand side=0", "Problem/Materials=1: 0; 3: 0; 4: 0; all: 1",
                                      "Problem/Dirichlet=all: 0", "Problem/Neumann=3: 1"})[0];
    expect_close(row["solution_max"], 1, 1e-9);
  }
  const Assignments cut{write_strip(scratch), "Problem/Materials=2: 0; all: 1", "Problem/Dirichlet=1: 0"};
  expect_rejection(cut, {"2 pieces", "no Dirichlet part"});
  expect_rejection(cut + Assignments{"Problem/Right-hand side=1: 1", "Output/Probes=1.5, 0.5"},
                   {"Output/Probes", "(1.5, 0.5)", "void"});
  expect_rejection(cut + Assignments{"Problem/Materials=all: 0"}, {"all materials are void"});
}

TEST(Heat, GridsAgreeWithTheBox)
{
  for (const char *dimension : {"Dimension=2", "Dimension=3"})
  {
    const bool is_plane = dimension == std::string("Dimension=2");
    const Assignments problem{dimension,
                              "Mesh/Refinements=2",
                              is_plane ? "Problem/Coefficient=1 + x, 3" : "Problem/Coefficient=1 + x, 3, 2",
                              "Problem/Right-hand side=y",
                              "Problem/Reaction=x",
                              "Problem/Dirichlet=left: 1 + y; bottom: 1",
                              "Problem/Robin=all: 4, 2 + x",
                              is_plane ? "Output/Probes=0.3, 0.5; 1, 1" : "Output/Probes=0.3, 0.5, 0.2; 1, 1, 1",
                              "Solver/Tolerance=1e-11"};
    const Result on_patches = rows_of(problem)[0];
    const Assignments grid{"Solver/Backend=grid", "Solver/Preconditioners=grid-cycle, sa-v-cycle, mds"};
    for (const Result &row : rows_of(problem + grid))
      expect_same_answer(row, on_patches);
    const Result fluxes = rows_of(
        problem + grid + Assignments{"Problem/Scheme=two-point", "Solver/Preconditioners=grid-cycle, sa-v-cycle"});
    expect_same_answer(fluxes[1], fluxes[0]);
    expect_close(fluxes[0]["solution_mean"], on_patches["solution_mean"], 0.01);
    expect_close(sum_of_flows(fluxes[0]), sum_of_flows(on_patches), 0.03);
  }
}

TEST(Heat, LayersOfAGridInSeries)
{
  const Scratch scratch;
  const Assignments layers =
      on_grid(scratch, {{3, 3}, {1, 2, 4, 1, 2, 4, 0, 0, 0}}) +
      Assignments{"Problem/Right-hand side=0", "Problem/Dirichlet=", "Problem/Robin=left: 4, 9; right: 1, 3",
                  "Mesh/Refinements=1", "Solver/Tolerance=1e-12"};
  for (const char *scheme : {"Problem/Scheme=elements", "Problem/Scheme=two-point"})
  {
    // The resistances add up to 3, and u is 8.5 and 5 on the two sides.
    const Result row = rows_of(layers + Assignments{scheme, "Output/Probes=0, 1; 1.2, 2"})[0];
    expect_close(row["boundary_flows"]["right"], 4, 1e-9);
    expect_close(row["probes"][0], 8.5, 1e-9);
    expect_close(row["probes"][1], 6.3, 1e-9);
    expect_close(row["energy"], 2 * (2 * 3.5 + 4 * 8.5 * 8.5 + 25), 1e-9);
  }
  expect_rejection(layers + Assignments{"Output/Probes=1, 2.5"}, {"Output/Probes", "void"});
}

TEST(Heat, AutoCopesWithAnisotropy)
{
  for (const char *tensor : {"1, 1e-4", "1e6, 1", "0.750025, 0.250075, 0.43297"})
  {
    const Result row = rows_of(
        {std::string("Problem/Coefficient=") + tensor, "Mesh/Refinements=5", "Solver/Preconditioners=auto"})[0];
    // The turned medium stays on the patches, whose iterations cost a tenth.
    const bool is_turned = tensor[0] == '0';
    EXPECT_EQ(row["chosen"], is_turned ? "mds-cycle" : "sa-v-cycle");
    EXPECT_LE(row["iterations"], is_turned ? 85 : 45) << tensor;
  }
}

TEST(Heat, BadInput)
{
  const auto rejects = [](const Assignments &assignments, const std::vector<std::string> &parts)
  { expect_rejection(Assignments{"Mesh/Refinements=2"} + assignments, parts); };
  rejects({"Problem/Robin=left: -1, 0"}, {"Problem/Robin", "alpha must not be negative"});
  for (const char *form :
       {"Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Backend=grid", "Mesh/Refinements=0"})
  {
    rejects({"Problem/Robin=top: 0.7 - x, 0", form}, {"Problem/Robin", "at (0.", "negative"});
    rejects({"Problem/Coefficient=1, 0.7 - y", form}, {"Problem/Coefficient", "at (0.", "not positive definite"});
    rejects({"Output/Probes=0.5, 0.5; 1.01, 0", form}, {"Output/Probes", "(1.01, 0)", "outside"});
  }
  rejects({"Problem/Robin=left: 1"}, {"alpha, u_infinity"});
  rejects({"Problem/Robin=left: 1, 0", "Problem/Neumann=left: 1"}, {"'left'", "Problem/Neumann"});
  rejects({"Problem/Robin=0: 1, 0", "Problem/Dirichlet=left: 1"}, {"'left'", "Problem/Dirichlet"});
  rejects({"Problem/Robin=all: 1, 0", "Problem/Dirichlet=all: 0"}, {"'all'", "Problem/Dirichlet"});
  rejects({"Problem/Robin=all: 0 * x, 0"}, {"Problem/Robin", "alpha is zero"});
  rejects({"Problem/Coefficient=1, 1, 1"}, {"not positive definite"});
  rejects({"Problem/Coefficient=1,, 1"}, {"xx, yy, xy"});
  rejects({"Problem/Materials=0: 1, 1, 2"}, {"'0'", "not positive definite"});
  rejects({"Problem/Coefficient=1, 2", "Problem/Materials=0: 2, 2, 1"}, {"only with scalars"});
  rejects({"Problem/Coefficient=2, 2, 1", "Problem/Scheme=two-point"}, {"only diagonal"});
  rejects({"Problem/Right-hand side=chip: 1"}, {"no material 'chip'"});
  rejects({"Problem/Coordinates=axisymmetric", "Mesh/Lower corner=-0.5"}, {"radius", "(-0.5, "});
  rejects({"Problem/Coordinates=axisymmetric", "Dimension=3"}, {"2 dimensions"});
  rejects({"Output/Probes=0.5"}, {"2 coordinates"});
  rejects({"Output/Probes=0.8, 0.8", "Mesh/Geometry=l-shape"}, {"outside"});
  rejects({"Problem/Robin=left: 1, 0", "Dimension=4"}, {"Robin conditions", "Dimension = 2 or 3"});
  rejects({"Problem/Robin=left: 1, 0", "Study=hierarchy"}, {"Study = solve"});
}
} // namespace strata::test
