// Two ranks: *
// Three ranks: BothSchemesConvergeWithPeriodicSidesFluxesAndAReaction

#include "support/grid_runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
TEST(GridSolve, GeometricMethodsHaveTheSpectraOfTheBox)
{
  const Scratch scratch;
  std::mt19937 random(1);
  const Assignments grid = on_grid(scratch, random_field({12, 8}, 0, random));
  const Assignments problem{"Analysis/Spectrum=true",
                            "Problem/Scheme=elements",
                            "Problem/Reaction=1 + x",
                            "Problem/Right-hand side=x * y",
                            "Problem/Dirichlet=left: y; top: 2",
                            "Problem/Neumann=right: y",
                            "Solver/Preconditioners=hb, bpx, bpx-l2, bpx-weighted, bpx-weighted-l2, mds, jacobi"};
  const Result rows = rows_of(grid + problem + Assignments{"Mesh/Cell size=0.5, 0.25", "Mesh/Refinements=1"});
  const Result of_box = rows_of(
      grid + problem +
      Assignments{"Mesh/Geometry=box", "Mesh/Upper corner=6, 2", "Mesh/Subdivisions=3, 2", "Mesh/Refinements=3"});
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    EXPECT_EQ(rows[k]["backend"], "grid");
    EXPECT_EQ(rows[k]["levels"], of_box[k]["levels"]);
    expect_close(rows[k]["energy"], of_box[k]["energy"], 1e-7);
    expect_close(rows[k]["condition_number"], of_box[k]["condition_number"], 1e-3);
  }
}

TEST(GridSolve, BothSchemesConvergeWithPeriodicSidesFluxesAndAReaction)
{
  const std::string u = "sin(2*pi*x) * exp(y)";
  const Assignments problem{"Output/Solution=false",
                            "Problem/Periodic=x",
                            "Problem/Reaction=3",
                            "Problem/Exact solution=" + u,
                            "Problem/Right-hand side=(4*pi^2 + 2) * " + u,
                            "Problem/Neumann=top: " + u,
                            "Problem/Dirichlet=bottom: " + u,
                            "Solver/Preconditioners=grid-cycle, v-cycle"};
  for (const std::string scheme : {"elements", "two-point"})
    for (const Assignments &mesh :
         {Assignments{"Mesh/Subdivisions=3, 5", "Mesh/Refinements=3, 4"},
          {"Dimension=3", "Mesh/Subdivisions=7, 3, 1", "Mesh/Refinements=1, 2", "Problem/Periodic=x, z"}})
    {
      const Result rows = rows_of(problem + mesh + Assignments{"Problem/Scheme=" + scheme});
      EXPECT_NEAR(rows[2]["l2_rate"], 2, 0.05);
      EXPECT_NEAR(rows[2]["h1_rate"], 1, 0.05);
      expect_close(rows[2]["energy"], rows[3]["energy"], 1e-7);
    }
}

TEST(GridSolve, EveryMethodSolvesAGridWithVoidCells)
{
  const Scratch scratch;
  std::mt19937 random(2);
  const Assignments problem =
      on_grid(scratch, random_field({12, 12, 8}, 0.5, random)) +
      Assignments{"Problem/Right-hand side=0", "Problem/Dirichlet=left: 3e7 + 1; right: 3e7",
                  "Solver/Preconditioners=grid-cycle, jacobi, hb, bpx-weighted, mds, v-cycle, sa-mds, ml, hypre"};
  for (const std::string scheme : {"Problem/Scheme=elements", "Problem/Scheme=two-point"})
  {
    const Result tensor =
        rows_of(problem + Assignments{scheme, "Study=effective", "Solver/Preconditioners=auto"})[0];
    for (const Result &row : rows_of(problem + Assignments{scheme}))
      expect_close(row["energy"], 8 * tensor["effective_xx"], 1e-7);
  }
}

TEST(GridSolve, TheCycleIsPositiveDefiniteAndItsPrecisionCostsNothing)
{
  const Scratch scratch;
  std::mt19937 random(3);
  const Assignments problem =
      on_grid(scratch, random_field({47, 53}, 0.1, random)) +
      Assignments{"Problem/Reaction=1e-4", "Mesh/Refinements=1", "Solver/Preconditioners=grid-cycle"};
  for (const std::string scheme : {"Problem/Scheme=elements", "Problem/Scheme=two-point"})
  {
    const Result exact = rows_of(problem + Assignments{scheme, "Analysis/Spectrum=true"})[0];
    EXPECT_GT(exact["levels"], 3);
    EXPECT_GT(exact["lambda_min"], 0.1);
    EXPECT_LT(exact["lambda_max"], 2);
    EXPECT_NEAR(rows_of(problem + Assignments{scheme})[0]["iterations"], exact["iterations"], 1);
  }
}

TEST(GridSolve, AFloatingPieceIsLeftOutHeldOrRefused)
{
  const Scratch scratch;
  for (const std::string scheme : {"elements", "two-point"})
  {
    const Assignments bars =
        on_grid(scratch, {{7, 1}, {1, 1, 0, 2, 2, 0, 5}}) +
        Assignments{"Problem/Scheme=" + scheme, "Problem/Dirichlet=left: 0", "Solver/Preconditioners=auto, mds"};
    const bool has_nodes = scheme == "elements";
    expect_rejection(bars, {"3 pieces", "reaches no Dirichlet part"});
    for (const Result &row : rows_of(bars + Assignments{"Problem/Right-hand side=x < 2"}))
    {
      EXPECT_EQ(row["unknowns"], has_nodes ? 4 : 2);
      expect_close(row["solution_max"], 2, 1e-8);
    }
    for (const Result &row :
         rows_of(bars + Assignments{"Problem/Right-hand side=x > 6", "Problem/Reaction=x > 6 ? 0.25 : 0"}))
      expect_close(row["solution_max"], 4, 1e-8);

    // With no Dirichlet part each piece must balance. A unit flux then crosses the middle of two of them.
    const Assignments floating =
        bars + Assignments{"Problem/Dirichlet=", "Problem/Right-hand side=x > 5 ? 0 : mod(x, 3) < 1 ? 1 : -1"};
    for (const Result &row : rows_of(floating))
      expect_close(row["energy"], has_nodes ? 0.75 : 1.5, 1e-8);
    expect_rejection(floating + Assignments{"Problem/Right-hand side=x < 2 ? 1 : -2/3"},
                     {"reaches no Dirichlet part"});
  }
}

TEST(GridSolve, WhatDoesNotFitAGridSaysSo)
{
  const Scratch scratch;
  const Assignments grid = on_grid(scratch, {{2, 2}, {1, 0, 2, 3}});
  const std::vector<std::pair<Assignments, std::vector<std::string>>> faults{
      {{"Problem/Coefficient file="}, {"needs Problem/Coefficient file"}},
      {{"Mesh/Geometry=box"}, {"Void cells need Mesh/Geometry = grid"}},
      {{"Mesh/Geometry=box", "Mesh/Cell size=2"}, {"Mesh/Upper corner"}},
      {{"Mesh/Cell size=1, 0"}, {"widths"}},
      {{"Mesh/Refinements=40"}, {"memory"}},
      {{"Dimension=1"}, {"too many directions"}},
      {{"Problem/Degree=2"}, {"degrees above 1", "Problem/Degree = 1"}},
      {{"Problem/Scheme=both"}, {"Study = effective"}},
      {{"Problem/Periodic=z"}, {"x, y, all"}},
      {{"Problem/Periodic=x", "Problem/Dirichlet=left: 0"}, {"left", "bottom"}},
      {{"Problem/Periodic=all"}, {"incompatible"}},
      {{"Problem/Labels=0..3: 0"}, {"void"}},
      {{"Problem/Labels=0..3: -1"}, {"negative"}},
      {{"Problem/Coefficient=x - 1"}, {"must be positive"}},
      {{"Solver/Preconditioners=gmg"}, {"These work here", "grid-cycle", "mds"}},
      {{"Study=hierarchy"}, {"Study = solve"}}};
  for (const auto &[assignments, parts] : faults)
    expect_rejection(grid + assignments, parts);
  expect_rejection({"Study=effective", "Mesh/Cells=simplices"}, {"cubes"});
  expect_rejection({"Problem/Periodic=x", "Mesh/Geometry=l-shape"}, {"a box or a grid"});
  expect_rejection({"Solver/Preconditioners=grid-cycle"}, {"Mesh/Geometry = grid"});
}
} // namespace strata::test
