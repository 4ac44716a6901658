// Two ranks: EachCycleStartsFromTheOneBefore GmshTetrahedraNeedFewIterations
// Three ranks: TheRanksDoNotChangeTheMeshes PolynomialsAreExactWithEveryMethod

#include "estimator/cell_marks.h"
#include "mesh/local_refinement.h"
#include "support/random_meshes.h"
#include "support/runs.h"

#include <strata/mesh/readers.h>
#include <strata/multilevel/level_rules.h>
#include <strata/patches/patch_discretization.h>
#include <strata/solver.h>

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const Assignments l_shape{"Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Cells=simplices",
                          "Mesh/Refinements=0", "Adaptivity/Cycles=200"};
constexpr double energy_on_l_shape = 0.214075802687;
const std::string examples = STRATA_EXAMPLES;

/// The power of the unknowns, over the last rows that have this many times more.
double rate_of(const Result &rows, const double growth, const std::function<double(const Result &)> &error)
{
  std::size_t first = rows.size() - 1;
  while (growth * rows[first]["unknowns"] > rows.back()["unknowns"])
    --first;
  return std::log(error(rows.back()) / error(rows[first])) /
         std::log(rows.back()["unknowns"] / rows[first]["unknowns"]);
}

/// Shows each discretization of an adaptive loop, and refines by the errors of the vector that comes back.
void adapt(const DiscretizationInput &first, const unsigned n_cycles,
           const std::function<Vector(const Discretization &)> &solve)
{
  Mesh mesh = start_adaptive_mesh(first.coarse_mesh, 0);
  for (unsigned cycle = 0; cycle <= n_cycles; ++cycle)
  {
    const auto system = make_patch_discretization({mesh, first.problem, first.refinements, 0, first.communicator});
    const Vector errors = system->squared_errors(solve(*system));
    mesh = bisect(mesh, mark_cells(mesh, first.refinements, {{}, 0.5, &errors}, first.communicator), 1);
  }
}
} // namespace

TEST(AdaptiveSimplices, TheLShapeConvergesAtTheOptimalRate)
{
  const auto error = [](const Result &row) { return std::sqrt(energy_on_l_shape - row["energy"]); };
  for (const auto &[method, most, bound] : {std::tuple{"mds", "20000", 1.5}, {"auto", "300000", 2.0}})
  {
    const Result rows = rows_of(l_shape + Assignments{std::string("Solver/Preconditioners=") + method,
                                                      std::string("Adaptivity/Maximum unknowns=") + most});
    EXPECT_EQ(rows.back()["patch_refinements"], bound < 2 ? 0 : 4);
    EXPECT_NEAR(rate_of(rows, 3, error), -0.5, 0.06);
    EXPECT_LT(rows.back()["unknowns"] * std::pow(error(rows.back()), 2), bound);
    for (const Result &row : rows)
      if (row["unknowns"] > 100)
      {
        EXPECT_NEAR(row["estimate"] / error(row), 1, 0.3) << row;
      }
  }
}

TEST(AdaptiveSimplices, KelloggsProblemConvergesAtTheOptimalRate)
{
  // The energy of the exact solution is that of its flux through the boundary.
  constexpr double energy = 0.319238044578542;
  const auto error = [](const Result &row) { return std::sqrt(row["energy"] - energy); };
  const Result rows = rows_of({"Mesh/Cells=simplices", "Adaptivity/Cycles=38",
                               "Problem/Exact solution=", "Solver/Preconditioners=v-cycle"},
                              {examples + "/kellogg.prm"});
  EXPECT_NEAR(rate_of(rows, 4, error), -0.5, 0.06);
  // Where two stiff quadrants meet in a point, the weights lose a factor, but one that stays as it is.
  for (const Result &row : rows)
    EXPECT_NEAR(row["estimate"] / error(row), 1.0 / 3, 0.07) << row;
}

TEST(AdaptiveSimplices, FicherasCornerConvergesAtTheOptimalRate)
{
  // From hexahedra of degree 4, which share neither the meshes nor the assembly.
  constexpr double energy = 0.397965;
  const auto error = [](const Result &row) { return std::sqrt(energy - row["energy"]); };
  for (const auto &[method, most] : {std::pair{"mds", "30000"}, {"auto", "400000"}})
  {
    const Result rows =
        rows_of(l_shape + Assignments{"Dimension=3", std::string("Solver/Preconditioners=") + method,
                                      std::string("Adaptivity/Maximum unknowns=") + most});
    EXPECT_NEAR(rate_of(rows, 5, error), -1.0 / 3, 0.04);
    EXPECT_NEAR(rows.back()["estimate"] / error(rows.back()), 1, 0.3);
  }
}

TEST(AdaptiveSimplices, GmshTetrahedraNeedFewIterations)
{
  const Result rows = rows_of({"Mesh/File=" + examples + "/meshes/heat-sink.msh", "Mesh/Refinements=0",
                               "Adaptivity/Cycles=12", "Solver/Preconditioners=mds"});
  EXPECT_LE(rows[12]["iterations"], 70);
  EXPECT_LE(rows[12]["level_nodes"], 2 * rows[12]["unknowns"]);
}

TEST(AdaptiveSimplices, TheConditionNumbersOnGradedMeshesFollowTheTheory)
{
  const auto growth = [](const std::string &dimension, const std::string &method, const std::size_t cycles)
  {
    const Result rows =
        rows_of({"Dimension=" + dimension, "Mesh/Cells=simplices", "Mesh/Refinements=0", "Mesh/Lower corner=-1",
                 "Adaptivity/Cycles=" + std::to_string(cycles),
                 "Adaptivity/Refine where=x^2 + y^2" + std::string(dimension == "3" ? " + z^2" : "") + " < h^2",
                 "Solver/Preconditioners=" + method, "Solver/Coarse solver=none", "Analysis/Spectrum=true"});
    EXPECT_EQ(rows[cycles]["levels"], cycles + 1);
    EXPECT_LE(rows[cycles]["level_nodes"], 3 * rows[cycles]["unknowns"]);
    return std::log2(rows[cycles]["condition_number"] / rows[cycles / 2]["condition_number"]);
  };
  EXPECT_LT(growth("2", "bpx", 60), 0.15);
  EXPECT_LT(growth("3", "bpx", 24), 0.15);
  // Like the square of the levels in 2D, and twice as large with each level in 3D.
  EXPECT_NEAR(growth("2", "hb", 60), 2, 0.25);
  EXPECT_NEAR(growth("3", "hb", 12), 6, 0.5);
}

TEST(AdaptiveSimplices, PolynomialsAreExactWithEveryMethod)
{
  const std::string methods = "mds, hb, bpx, bpx-l2, bpx-weighted, custom, v-cycle, mds-cycle, gmg, ml, sa-mds";
  for (const auto &[dimension, degree, patches] : {std::tuple{1, 1, 0},
                                                   {1, 2, 0},
                                                   {2, 1, 0},
                                                   {2, 1, 2},
                                                   {2, 2, 0},
                                                   {2, 2, 1},
                                                   {3, 1, 0},
                                                   {3, 1, 1},
                                                   {3, 2, 0}})
  {
    const std::string y = dimension > 1 ? "y" : "0", u = degree == 1 ? "1 + x + 2*" + y : "x^2 + x + 2*" + y;
    const Result rows = rows_of(
        {"Dimension=" + std::to_string(dimension), "Problem/Degree=" + std::to_string(degree),
         "Mesh/Cells=simplices", "Mesh/Subdivisions=1", "Mesh/Refinements=0", "Adaptivity/Cycles=3",
         "Adaptivity/Refine where=x + " + y + " < 1.2*h",
         "Adaptivity/Patch refinements=" + std::to_string(patches), "Problem/Exact solution=" + u,
         degree == 1 ? "Problem/Right-hand side=0" : "Problem/Right-hand side=-2", "Problem/Dirichlet=all: " + u,
         "Problem/Neumann=left: -1", "Solver/Tolerance=1e-12", "Solver/Preconditioners=" + methods});
    EXPECT_EQ(rows.back()["cycle"], 3);
    for (const Result &row : rows)
      EXPECT_LT(row["h1_error"], 1e-8) << row;
  }
}

TEST(AdaptiveSimplices, EachCycleStartsFromTheOneBefore)
{
  for (const Assignments &cells : {Assignments{"Adaptivity/Patch refinements=3"},
                                   {"Adaptivity/Patch refinements=0"},
                                   {"Mesh/Cells=cubes", "Mesh/Refinements=2"}})
  {
    const Assignments problem = l_shape + Assignments{"Adaptivity/Cycles=8"} + cells;
    const Result quick = rows_of(problem), full = rows_of(problem + Assignments{"Solver/Start=zero"});
    for (std::size_t cycle = 4; cycle <= 8; ++cycle)
    {
      EXPECT_EQ(quick[cycle]["start"], "nested");
      EXPECT_EQ(quick[cycle].contains("at_discretization_error"), cycle < 8);
      EXPECT_LE(quick[cycle]["iterations"],
                cycle < 8 ? 0.7 * full[cycle]["iterations"] : full[cycle]["iterations"] + 1);
      // What the solve leaves is far below the error of the mesh.
      expect_close(energy_on_l_shape - quick[cycle]["energy"], energy_on_l_shape - full[cycle]["energy"], 0.03);
    }
    EXPECT_LT(quick[8]["residual"], 1e-8);
  }
  // A rule may end the study early, and the last solve is a full one then too.
  const Result rows = rows_of(l_shape + Assignments{"Adaptivity/Refine where=h > 0.05"});
  EXPECT_TRUE(rows[rows.size() - 2]["at_discretization_error"]);
  EXPECT_LT(rows.back()["residual"], 1e-8);
}

TEST(AdaptiveSimplices, TheStartKeepsALinearFunction)
{
  std::mt19937 random(1);
  for (const auto &[dimension, depth] : {std::pair{2U, 0U}, {2U, 3U}, {3U, 0U}, {3U, 2U}})
  {
    const Mesh coarse = random_mesh({dimension, CellShape::simplex}, 2, random);
    Settings settings;
    settings.set_from_argument("Problem/Dirichlet=all: 1 + x - 3*y");
    const Problem problem(settings.read().problem, coarse);
    std::optional<Vector> carried;
    adapt({coarse, problem, depth, 0, Communicator()}, 3,
          [&](const Discretization &system)
          {
            Vector x = system.interpolate(problem.boundary.dirichlet_value(0));
            Vector miss = carried ? system.start_from(*carried) : x;
            add_scaled(miss, -1, x);
            EXPECT_LT(largest_entry(system.space(), miss), 1e-13);
            carried = system.carry_over(x).value();
            return system.space().random(1);
          });
  }
}

TEST(AdaptiveSimplices, TheRanksDoNotChangeTheMeshes)
{
  const Mesh coarse = read_mesh(examples + "/meshes/heat-sink.msh").mesh;
  Settings settings;
  settings.set_from_argument("Problem/Materials=aluminium: 200; chip: 12");
  settings.set_from_argument("Problem/Robin=fins: 4000, 0");
  const Problem problem(settings.read().problem, coarse);
  for (const unsigned depth : {0, 1})
  {
    std::array<std::vector<double>, 2> energies;
    for (const bool is_alone : {false, true})
      adapt({coarse, problem, depth, 0, is_alone ? Communicator::alone() : Communicator()}, 5,
            [&](const Discretization &system)
            {
              Vector x;
              Solver(system, make_additive(*system.make_hierarchy(), mds_scaling, {}), {1e-11}).solve(x);
              energies[is_alone ? 1 : 0].push_back(system.summarize(x).energy);
              // The shares are made anew on each mesh.
              const Communicator &ranks = system.space().communicator();
              const auto own = static_cast<double>(system.space().local_size());
              EXPECT_LT(ranks.max(own), 1.4 * ranks.sum(own) / ranks.size());
              return x;
            });
    for (std::size_t cycle = 0; cycle <= 5; ++cycle)
      expect_close(energies[0][cycle], energies[1][cycle], 1e-9);
  }
}

TEST(AdaptiveSimplices, DataThatDependOnTheSolutionAreFollowed)
{
  // With omega = 1 + u, the function u + u^2 / 2 solves the linear problem.
  for (const std::string patches : {"0", "3"})
  {
    const Assignments problem =
        l_shape + Assignments{"Adaptivity/Maximum unknowns=8000", "Output/Probes=-0.5, -0.5",
                              "Problem/Right-hand side=20", "Adaptivity/Patch refinements=" + patches};
    const Result rows = rows_of(problem + Assignments{"Problem/Coefficient=1 + u"});
    const double u = rows.back()["probes"][0];
    expect_close(u + u * u / 2, rows_of(problem).back()["probes"][0], 3e-3);
    EXPECT_EQ(rows.back()["start"], "nested");
  }
}
} // namespace strata::test
