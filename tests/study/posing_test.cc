// The problem that is solved is the one that was posed, or the run says what to write.

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const std::vector<Assignments> box_backends{
    {"Solver/Backend=patches"}, {"Solver/Backend=assembled"}, {"Solver/Preconditioners=sa-v-cycle"},
    {"Solver/Backend=lattice"}, {"Solver/Backend=grid"},      {"Problem/Scheme=two-point"}};

/// Two unit squares side by side.
const std::string two_squares =
    "*Node\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n*Element, type=DC2D4, elset=steel\n1,1,2,5,4\n*Element, "
    "type=DC2D4, elset=copper\n2,2,3,6,5\n*Nset, nset=left\n1,4\n*Nset, nset=right\n3,6\n";
const Assignments ends{"Problem/Dirichlet=left: 1; right: 0", "Mesh/Refinements=2"};

/// The same for Gmsh, with further names and elements.
std::string two_squares_with(const std::string &name, const std::string &element)
{
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"left\"\n1 2 \"right\"\n" + name +
         "\n$EndPhysicalNames\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 "
         "0\n$EndNodes\n$Elements\n5\n1 1 2 1 1 1 4\n2 1 2 2 2 3 6\n3 3 2 3 3 1 2 5 4\n4 3 2 3 3 2 3 6 5\n5 " +
         element + "\n$EndElements\n";
}

/// A stored file of the releases before 0.4.0, as far as it differs from their defaults.
std::vector<std::string> stored(const Scratch &scratch, const std::string &lines)
{
  return {scratch.write("parameters.prm", "# Parameters for strata.\nset Study = solve\n" + lines +
                                              "subsection Output\nset Directory = output\nend\n")};
}
} // namespace

TEST(Posing, TheSourceIsOneOnlyIfNothingElseDrivesTheProblem)
{
  for (const Assignments &backend : box_backends)
  {
    SCOPED_TRACE(backend.front());
    expect_close(rows_of(backend + ends)[0]["solution_mean"], 0.5, 1e-7);
    expect_close(rows_of(backend + Assignments{"Problem/Dirichlet=left: 0"})[0]["solution_max"], 0.5, 1e-3);
  }
  const auto mean_with = [](const Assignments &problem) -> double { return rows_of(problem)[0]["solution_mean"]; };
  EXPECT_GT(mean_with({"Problem/Constants=cold = 0", "Problem/Dirichlet=all: cold"}), 0.03);
  EXPECT_GT(mean_with({"Problem/Robin=all: 5, 0"}), 0.03);
  expect_close(mean_with({"Problem/Robin=all: 5, 20"}), 20, 1e-8);
  expect_close(mean_with({"Problem/Dirichlet=all: x"}), 0.5, 1e-7);
  expect_close(mean_with({"Study=transient", "Time/Steps=2", "Time/Initial value=3", "Problem/Neumann=all: 0"}), 3,
               1e-8);
}

TEST(Posing, AFluxOrAFilmLeavesTheRestInsulated)
{
  for (const Assignments &backend : box_backends)
  {
    SCOPED_TRACE(backend.front());
    expect_close(
        rows_of(backend + Assignments{"Problem/Neumann=left: 1", "Problem/Reaction=1"})[0]["solution_mean"], 1,
        1e-7);
    if (backend.front() != "Solver/Backend=lattice")
      expect_close(rows_of(backend + Assignments{"Problem/Neumann=left: 1",
                                                 "Problem/Robin=right: 1, 20"})[0]["solution_mean"],
                   21.5, 1e-7);
  }
}

TEST(Posing, TheMethodIsChosenUnlessASpectrumIsAskedFor)
{
  EXPECT_EQ(rows_of({})[0]["preconditioner"], "auto");
  for (const char *key : {"Analysis/Spectrum=true", "Analysis/Outliers=1", "Solver/Method=richardson"})
    EXPECT_EQ(rows_of({key, "Mesh/Refinements=2"})[0]["preconditioner"], "mds");
}

TEST(Posing, AListCoversEveryMaterial)
{
  const Scratch scratch;
  const Assignments bar =
      ends + Assignments{"Mesh/File=" + scratch.write("a.inp", two_squares + "*Elset, elset=All\n1,2\n")};
  expect_rejection(bar + Assignments{"Problem/Materials=steel: 3"}, {"copper", "'; copper: VALUE'", "all: 1"});
  expect_rejection(bar + Assignments{"Study=transient", "Problem/Capacity=copper: 3"},
                   {"Problem/Capacity", "steel"});
  // The set of that name does not make `all` overrule the others.
  expect_close(rows_of(bar + Assignments{"Problem/Materials=steel: 3; all: 1"})[0]["energy"], 0.75, 1e-7);
  expect_close(rows_of(bar + Assignments{"Problem/Right-hand side=steel: 3",
                                         "Problem/Dirichlet=left: 0"})[0]["boundary_flows"]["left"],
               3, 1e-7);
}

TEST(Posing, ACommaThatCouldBeADecimalMarkIsRefused)
{
  for (const std::string formula :
       {"1,5", "0,035", "1,5e-3", "0.5,2", "2*1,5", "1,5*(1 + x)", "x < 0.5 ? 1 : 2,5", "7,5, 2"})
    expect_rejection({"Problem/Coefficient=" + formula}, {"comma", "tensor"});
  expect_rejection({"Problem/Materials=0: 1,5"}, {"Problem/Materials", "'1.5'", "'1, 5'"});
  for (const std::string formula : {"2, 5", "2 ,5", "2,5,0", "max(1,2),1+x1", "1+1,x+1"})
    expect_close(rows_of(ends + Assignments{"Problem/Coefficient=" + formula})[0]["energy"], 2, 1e-7);
}

TEST(Posing, WhatAFileSaysIsUsedOrRefused)
{
  const Scratch scratch;
  const std::string sections =
      "*Solid Section, elset=steel, material=m\n1.\n*Solid Section, elset=copper, material=m\n0.1\n";
  const std::vector<std::pair<std::string, std::string>> files{
      {"inner faces", two_squares_with("2 3 \"body\"", "1 2 1 1 2 5")},
      {"lone nodes", two_squares_with("0 7 \"left\"", "15 2 7 7 2")},
      {"lone nodes", two_squares + "*Nset, nset=left\n6\n"},
      {"links",
       two_squares_with("2 3 \"body\"", "15 2 0 7 2") + "$Periodic\n1\n1 2 1\n2\n3 1\n6 4\n$EndPeriodic\n"},
      {"links", two_squares + "*Equation\n2\n2,11,1,5,11,-1\n"},
      {"thicknesses", two_squares + sections},
      {"thin elements",
       two_squares + "*Element, type=DC1D2, elset=wire\n3,1,3\n*Solid Section, elset=wire, material=m\n"}};
  for (const auto &[kind, content] : files)
  {
    const Assignments bar = ends + Assignments{"Mesh/File=" + scratch.write("mesh", content)};
    expect_rejection(bar, {"'set Ignore = " + kind + "'"});
    expect_close(rows_of(bar + Assignments{"Ignore=" + kind})[0]["energy"], 0.5, 1e-7);
  }
  // A point that is on a face of its namesake is held with it.
  expect_close(rows_of(ends + Assignments{"Mesh/File=" +
                                          scratch.write("mesh", two_squares_with("0 7 \"left\"",
                                                                                 "15 2 7 7 1"))})[0]["energy"],
               0.5, 1e-7);
}

TEST(Posing, KeysThatWouldHaveNoEffectAreRefused)
{
  const Scratch scratch;
  expect_rejection({"Problem/Dirichlet=left: 0", "Problem/Neumann=left: 1"}, {"Problem/Neumann", "no effect"});
  expect_rejection({"Problem/Dirichlet=all: 0", "Problem/Neumann=all: 1"}, {"Problem/Neumann", "no effect"});
  expect_rejection({"Time/End=60"}, {"'set Study = transient'"});
  rows_of({"Time/End=60", "Study=solve"});
  expect_rejection({"Mesh/Scale=1e-3"}, {"no Mesh/File"});
  expect_rejection({"Matrix/File=" + scratch.write("a.mtx", "%%MatrixMarket matrix array real general\n1 1\n2\n"),
                    "Problem/Right-hand side=3"},
                   {"Matrix/Right-hand side"});
}

TEST(Posing, AxisymmetricCellsOfUnvSetTheCoordinates)
{
  const Scratch scratch;
  const std::string tube = "-1\n2411\n1 1 1 11\n1 0 0\n2 1 1 11\n3 0 0\n3 1 1 11\n3 0 1\n4 1 1 11\n1 0 "
                           "1\n-1\n-1\n2412\n1 84 1 1 7 4\n1 2 3 4\n-1\n";
  const Assignments filled{"Mesh/File=" + scratch.write("a.unv", tube), "Problem/Reaction=1",
                           "Problem/Dirichlet="};
  expect_close(rows_of(filled)[0]["energy"], 8 * M_PI, 1e-7);
  expect_close(rows_of(filled + Assignments{"Problem/Coordinates=cartesian"})[0]["energy"], 2, 1e-7);
}

TEST(Posing, AScaledMeshIsInTheUnitsOfTheData)
{
  const Scratch scratch;
  const Result rows = rows_of({"Mesh/File=" + scratch.write("a.inp", two_squares), "Problem/Robin=left: 500, 10",
                               "Problem/Dirichlet=right: 0", "Output/Probes=0, 5e-4", "Sweep/Parameter=Mesh/Scale",
                               "Sweep/Values=1e-3; 1"});
  expect_close(rows[0]["boundary_flows"]["right"], 2.5, 1e-7);
  expect_close(rows[0]["probes"][0], 5, 1e-7);
  expect_close(rows[1]["boundary_flows"]["right"], 10 / 2.002, 1e-7);
}

TEST(Posing, AStoredFileOfAnEarlierReleaseKeepsItsMeaning)
{
  const Scratch scratch;
  const std::string mesh =
      "subsection Mesh\nset File = " + scratch.write("a.inp", two_squares + "*Equation\n2\n2,11,1,5,11,-1\n") +
      "\nend\n";
  const Result swept = rows_of(
      {}, stored(scratch, mesh + "subsection Problem\nset Right-hand side = 0\nset Dirichlet = left: 1; right: "
                                 "0\nset Coefficient = 2,5\nend\nsubsection Sweep\nset Parameter = "
                                 "Problem/Materials\nset Values = {}; steel: 3,7; {steel: 3; copper: 3}\nend\n"));
  for (const auto &[k, energy] : {std::pair{0, 1.0}, {1, 1.5}, {2, 3.0}})
    expect_close(swept[k]["energy"], energy, 1e-7);

  // Its Dirichlet = all: 0 was a comment, and held unless Robin had `all`.
  const Result films = rows_of(
      {}, stored(scratch, "subsection Problem\nset Right-hand side = 1\n# set Dirichlet = all: 0\nend\nsubsection "
                          "Sweep\nset Parameter = Problem/Robin\nset Values = all: 1, 0; left: 1, 0\nend\n"));
  EXPECT_GT(films[0]["solution_min"], 0.2);
  EXPECT_EQ(films[1]["solution_min"], 0);
}
} // namespace strata::test
