// Two ranks: TheMassMatrixOfABoxHasAnExactInverse LinearSolutionsAreExactWithMixedConditions
// Two ranks: StoredAndFactorizedMatricesGiveEveryMethodTheSameSolution ASingularProblem TheHierarchyStudy

#include "lattice/tensor_matrix.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const std::string sines = "sin(pi*x1)*sin(pi*x2)*sin(pi*x3)*sin(pi*x4)";
} // namespace

TEST(HighDimensions, TheMassMatrixOfABoxHasAnExactInverse)
{
  // The long boxes have planes that a rank does not fetch, and the short ones ranks without a plane.
  for (const LatticeIndex &n_cubes :
       {LatticeIndex{150}, LatticeIndex{5, 3, 2}, LatticeIndex{37, 140}, LatticeIndex{2, 3, 4, 2, 3}})
    for (const std::set<int> &dirichlet_sides : {std::set<int>{}, std::set<int>{0, 1}, std::set<int>{1}})
    {
      const LatticeBox box{CellShape::cube, Coordinates(n_cubes.size(), 0), Coordinates(n_cubes.size(), 3),
                           n_cubes, false};
      const auto mass =
          tensor_form(std::make_shared<LatticeNumbering>(box, dirichlet_sides, Communicator()), {0, 7});
      const Vector x = mass->space().random(1);
      Vector product = x, again = x;
      mass->apply(x, product);
      mass->fast_inverse()->apply(product, again);
      add_scaled(again, -1, x);
      EXPECT_LT(largest_entry(mass->space(), again), 1e-13);
    }
}

// The values were computed with SciPy, by code that shares nothing with strata.
TEST(HighDimensions, ConditionNumbers)
{
  struct Row
  {
    std::string cells;
    int dimension, refinements, unknowns;
    double bpx, bpx_l2;
  };

  for (const Row &row : std::vector<Row>{{"simplices", 2, 1, 9, 2.87068, 5.11507},
                                         {"simplices", 3, 1, 27, 3.72647, 7.83064},
                                         {"simplices", 4, 1, 81, 4.39123, 10.1905},
                                         {"simplices", 5, 1, 243, 4.84802, 12.8148},
                                         {"simplices", 6, 1, 729, 5.15575, 14.9444},
                                         {"simplices", 4, 2, 2401, 10.8147, 24.2278},
                                         {"cubes", 4, 2, 2401, 8.5159, 12.3701},
                                         {"cubes", 5, 1, 243, 7.19327, 7.07767}})
  {
    const Result rows =
        rows_of({"Solver/Backend=lattice", "Mesh/Cells=" + row.cells, "Dimension=" + std::to_string(row.dimension),
                 "Mesh/Refinements=" + std::to_string(row.refinements), "Solver/Coarse solver=none",
                 "Solver/Preconditioners=bpx, bpx-l2, bpx-jacobi", "Analysis/Spectrum=true"});
    EXPECT_EQ(rows[0]["unknowns"], row.unknowns);
    expect_close(rows[0]["condition_number"], row.bpx, 1e-3);
    expect_close(rows[1]["condition_number"], row.bpx_l2, 1e-3);
    EXPECT_LE(rows[2]["condition_number"], (row.dimension + 2) * rows[1]["condition_number"]);
  }
}

TEST(HighDimensions, TheSolutionConverges)
{
  for (const std::string cells : {"cubes", "simplices"})
  {
    const Result rows =
        rows_of({"Dimension=4", "Mesh/Cells=" + cells, "Mesh/Refinements=2, 3", "Problem/Reaction=1",
                 "Problem/Right-hand side=(4*pi^2 + 1)*" + sines, "Problem/Exact solution=" + sines});
    expect_close(rows[1]["l2_rate"], 2, 0.05);
    expect_close(rows[1]["h1_rate"], 1, 0.05);
  }
}

TEST(HighDimensions, LinearSolutionsAreExactWithMixedConditions)
{
  for (const std::string cells : {"cubes", "simplices"})
  {
    const Result rows =
        rows_of({"Dimension=5", "Mesh/Cells=" + cells, "Mesh/Geometry=l-shape", "Mesh/Refinements=1",
                 "Problem/Right-hand side=0", "Problem/Dirichlet=all: x1 + x2 + x3 + x4 + x5",
                 "Problem/Neumann=x4-low: -1; x5-high: 1; notch: 1", "Solver/Tolerance=1e-12",
                 "Problem/Exact solution=x + y + z + x4 + x5"});
    EXPECT_LT(rows[0]["l2_error"], 1e-10);
    expect_close(rows[0]["energy"], 5 * 31.0 / 32, 1e-10);
  }
}

TEST(HighDimensions, StoredAndFactorizedMatricesGiveEveryMethodTheSameSolution)
{
  for (const std::string cells : {"cubes", "simplices"})
  {
    // The second coefficient is the same, but is not known to be constant.
    const Result rows =
        rows_of({"Dimension=4", "Mesh/Cells=" + cells, "Mesh/Refinements=1", "Mesh/Geometry=l-shape",
                 "Problem/Reaction=2", "Problem/Neumann=notch: x1; x4-low: 1", "Problem/Dirichlet=all: 0",
                 "Problem/Right-hand side=1", "Analysis/Spectrum=true",
                 "Solver/Preconditioners=jacobi, hb, bpx-weighted, bpx-weighted-l2, mds, custom, ml, sa-mds",
                 "Sweep/Parameter=Problem/Coefficient", "Sweep/Values=3; 3 + 0*x4"});
    ASSERT_EQ(rows.size(), 16);
    for (std::size_t i = 0; i < 8; ++i)
    {
      expect_close(rows[i]["energy"], rows[15]["energy"], 1e-7);
      if (i < 6)
        expect_close(rows[i]["condition_number"], rows[i + 8]["condition_number"], 1e-3);
    }
  }
}

TEST(HighDimensions, ASingularProblem)
{
  const Assignments problem{"Dimension=4", "Mesh/Cells=simplices", "Mesh/Refinements=1, 2", "Problem/Dirichlet="};
  const Result rows =
      rows_of(problem + Assignments{"Problem/Right-hand side=pi^2*cos(pi*x4)",
                                    "Problem/Exact solution=7 + cos(pi*x4)", "Solver/Preconditioners=v-cycle"});
  expect_close(rows[1]["l2_rate"], 2, 0.1);
  expect_rejection(problem, {"incompatible"});
}

TEST(HighDimensions, TheHierarchyStudy)
{
  const Result row = rows_of({"Study=hierarchy", "Dimension=4", "Mesh/Cells=simplices", "Mesh/Refinements=1",
                              "Problem/Coefficient=x1 < 0.25 && x4 > 0.75 ? 9 : 1"})[0];
  EXPECT_LT(row["by_level"][0]["galerkin_defect"], 1e-13);
  expect_close(row["weight_ratios"][0][1], 9.0 / 3, 1e-12);
  expect_close(row["by_level"][1]["shape_regularity"], 2 * (2 + 3 * std::sqrt(2)), 1e-12);
  expect_close(row["cell_volume"], 1.0 / 256 / 24, 1e-12);
}

TEST(HighDimensions, WhatCannotRunIsRefused)
{
  expect_rejection({"Dimension=12", "Mesh/Refinements=4"}, {"Mesh/Refinements", "7.88e+17 unknowns", "GB"});
  expect_rejection({"Dimension=100", "Mesh/Refinements=900"}, {"Mesh/Refinements"});
  expect_rejection({"Dimension=40", "Mesh/Refinements=0", "Problem/Coefficient=1 + x40"}, {"Dimension"});
  expect_rejection({"Dimension=4", "Solver/Preconditioners=bpx, gmg"}, {"deal.II has no dimension 4", "v-cycle"});
  expect_rejection({"Dimension=4", "Solver/Backend=patches"}, {"Use lattice or auto"});
  expect_rejection({"Dimension=4", "Problem/Right-hand side=x5"}, {"'x5'", "x4"});
  expect_rejection({"Dimension=4", "Mesh/Refinements=1", "Problem/Coefficient=0.8 - x4"}, {"positive", "0.875)"});
  expect_rejection({"Dimension=4", "Mesh/Refinements=1", "Problem/Coefficient=0.8 - x4"}, {"positive"},
                   {"--validate"});
}
} // namespace strata::test
