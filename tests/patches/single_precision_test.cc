// CG in single precision on patches, against double precision and the assembled backend.

// Two ranks: BatchesThatDifferOnlyBelowTheFinestLevel UnitsAndPlacesDoNotMatter
// Two ranks: TheAnswerIsRightWhereItIsNotEnough DoubleTakesOverIfItBreaksDown TimeStepsAgreeWithDouble
// Three ranks: EveryFormAgreesWithDouble TheAnswerIsRightWhereItIsNotEnough DoubleTakesOverIfItBreaksDown

#include "patches/patch_level.h"
#include "support/random_meshes.h"
#include "support/runs.h"

#include <strata/mesh/box.h>
#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/patches/patch_discretization.h>
#include <strata/solver.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
struct Solved
{
  SolveResult result;
  Vector x;
};

Solved solve_in(const Precision precision, const Discretization &system, const unsigned method)
{
  const std::unique_ptr<Hierarchy> hierarchy = system.make_hierarchy();
  hierarchy->precision = precision;
  hierarchy->minds_only_time = true;
  Solver solver(system, method == 0 ? make_additive(*hierarchy, mds_scaling, {})
                                    : make_smoothed_cycle(*hierarchy, {}, {Smoother::row_sums, 1, method == 1}));
  Solved solved;
  solved.result = solver.solve(solved.x);
  return solved;
}

/// No residual shows whether the patches agree on the nodes that they share.
void expect_continuous(const Space &space, const Vector &x)
{
  Vector jumps = x;
  space.make_consistent(jumps);
  add_scaled(jumps, -1, x);
  EXPECT_LE(largest_entry(space, jumps), 1e-12 * largest_entry(space, x));
}

void compare_precisions(const Discretization &system, const unsigned method)
{
  const Solved exact = solve_in(Precision::always_double, system, method);
  Solved single = solve_in(Precision::automatic, system, method);
  ASSERT_TRUE(exact.result.converged && single.result.converged);
  EXPECT_EQ(exact.result.single_iterations, 0);
  EXPECT_EQ(single.result.single_iterations, single.result.iterations() + single.result.check_iterations);
  EXPECT_NEAR(single.result.iterations(), exact.result.iterations(), 2 + 0.03 * exact.result.iterations());

  expect_continuous(system.space(), single.x);
  Vector residual;
  compute_residual(system.matrix(), system.rhs(), single.x, residual);
  EXPECT_LE(system.space().norm(residual), 1e-8 * system.space().norm(system.rhs()));
  add_scaled(single.x, -1, exact.x);
  EXPECT_LE(largest_entry(system.space(), single.x), 1e-6 * largest_entry(system.space(), exact.x));
}

/// It has enough patches for the widest registers on two ranks.
const Assignments large_square{"Mesh/Subdivisions=8", "Mesh/Refinements=5",
                               "Solver/Preconditioners=mds, mds-damped"};

void expect_same_answers(const Assignments &assignments, const double tolerance = 1e-9)
{
  const Result exact = rows_of(assignments + Assignments{"Solver/Precision=double"});
  const Result rows = rows_of(assignments);
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    EXPECT_FALSE(exact[k].contains("single_precision_iterations"));
    EXPECT_GT(rows[k]["single_precision_iterations"], 0);
    EXPECT_NEAR(rows[k]["iterations"], exact[k]["iterations"], 2);
    expect_close(rows[k]["energy"], exact[k]["energy"], tolerance);
  }
}

/// Solves for an island in single precision, whatever its condition number is.
/// Returns the result for each instruction set, once its answer is checked.
std::vector<IterationResult> solve_island_in_single(const std::string &contrast, const CoarseSolver &coarse_solver)
{
  const Mesh mesh = make_box({{2, CellShape::cube}, {0, 0, 0}, {1, 1, 0}, {8, 8, 1}, false});
  Settings settings;
  settings.set_from_argument("Problem/Coefficient=abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? " + contrast +
                             " : 1");
  const Problem problem(settings.read().problem, mesh);
  std::vector<IterationResult> results;
  for (const InstructionSet instruction_set : available_instruction_sets())
  {
    const auto system = make_patch_discretization({mesh, problem, 5, 0, Communicator()}, {instruction_set, 0});
    const auto hierarchy = system->make_hierarchy({Precision::automatic});
    PatchLevels levels{*hierarchy, {}};
    for (std::size_t l = 1; l < hierarchy->levels().size(); ++l)
      levels.inner.push_back(dynamic_cast<const InnerLevel *>(hierarchy->levels()[l].get()));
    levels.lowest_eigenvalue = 1e9; // So the condition number looks harmless.
    const auto cycle = make_patch_cycle(levels, coarse_solver, {Smoother::row_sums, 1, true});
    const IterationResult &result =
        results.emplace_back(conjugate_gradients(system->matrix(), *cycle, system->rhs(), {1e-6}));
    EXPECT_TRUE(result.converged);
    EXPECT_GT(result.single_iterations, 0);
    expect_continuous(system->space(), result.solution);
    const double energy = system->summarize(solve_in(Precision::always_double, *system, 0).x).energy;
    EXPECT_NEAR(system->difference_form()->energy(result.solution, 0), energy, 1e-4 * energy);
  }
  return results;
}
} // namespace

// The meshes have affine and other cells side by side, so some batches find no partner.
TEST(SinglePrecision, EveryFormAgreesWithDouble)
{
  const std::vector<Assignments> problems{
      {"Problem/Coefficient=3e-9"},
      {"Problem/Coefficient=2 + sin(9*x) * (y > 0.5)", "Problem/Reaction=2: 30 * x^2"},
      {"Problem/Coefficient=1e12 * (1 + x)", "Problem/Robin=1: 1e12, 2"}};
  for (unsigned seed = 0; seed < 15; ++seed)
  {
    std::mt19937 random(seed);
    const unsigned degree = seed < 9 ? 1 : 2 + seed % 3;
    const CellType type{2 + seed % 2, seed >= 6 && seed < 9 ? CellShape::simplex : CellShape::cube};
    const Mesh mesh = random_mesh(type, type.dimension == 2 ? 6 : 5, random);
    Settings settings;
    for (const std::string &assignment :
         problems[(seed + seed / 12) % 3] + Assignments{"Problem/Dirichlet=0: y; 2: 0"})
      settings.set_from_argument(assignment);
    const Problem problem(settings.read().problem, mesh);
    const unsigned refinements = (type.dimension == 2 ? 5 : 3) - degree / 2;
    const std::vector<InstructionSet> sets = available_instruction_sets();
    for (std::size_t k = 0; k < sets.size(); ++k)
    {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", instruction set " << k);
      compare_precisions(
          *make_patch_discretization({mesh, problem, refinements, 0, Communicator()}, {sets[k], 0, degree}),
          (seed / 3 + k) % 3);
    }
  }
}

// A Robin face, or a coefficient that varies in one place, changes the form of some batches on the levels below.
TEST(SinglePrecision, BatchesThatDifferOnlyBelowTheFinestLevel)
{
  const Mesh mesh = make_box({{2, CellShape::cube}, {0, 0, 0}, {1, 1, 0}, {7, 7, 1}, false});
  for (const char *assignment : {"Problem/Robin=top: 3, 1", "Problem/Coefficient=y > 0.5 ? 1 + x : 1"})
    for (const InstructionSet instruction_set : available_instruction_sets())
      for (const unsigned degree : {1U, 3U})
      {
        Settings settings;
        settings.set_from_argument(assignment);
        const Problem problem(settings.read().problem, mesh);
        compare_precisions(*make_patch_discretization({mesh, problem, 6 - degree, 0, Communicator()},
                                                      {instruction_set, 0, degree}),
                           1);
      }
}

TEST(SinglePrecision, UnitsAndPlacesDoNotMatter)
{
  for (const Assignments &units :
       {Assignments{"Problem/Coefficient=1e-60 * (1 + x)", "Problem/Right-hand side=1e-70"},
        {"Problem/Coefficient=1e50", "Mesh/Upper corner=1e-9, 1e-9"},
        {"Mesh/Lower corner=1e6, 1e6", "Mesh/Upper corner=1000001, 1000001", "Problem/Degree=2"},
        {"Problem/Dirichlet=", "Problem/Right-hand side=cos(pi * x) * exp(y)"}})
    expect_same_answers(large_square + units);
}

TEST(SinglePrecision, IsNotUsedWhereItIsNotEnough)
{
  for (const char *assignment :
       {"Problem/Coefficient=abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? 1e8 : 1", "Solver/Tolerance=1e-14",
        "Analysis/Spectrum=true", "Solver/Preconditioners=hb, bpx, custom"})
    for (const Result &row : rows_of(large_square + Assignments{assignment}))
    {
      EXPECT_TRUE(row["converged"]);
      EXPECT_FALSE(row.contains("single_precision_iterations")) << assignment;
    }
}

TEST(SinglePrecision, ContrastsAgreeWithTheAssembledBackend)
{
  for (const std::string contrast : {"1e-8", "3", "1e8"})
    for (const unsigned degree : {1U, 2U, 4U})
    {
      const Assignments island{
          "Problem/Coefficient=abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? " + contrast + " : 1",
          "Mesh/Subdivisions=5", "Mesh/Upper corner=1.25, 1.25",
          "Mesh/Refinements=" + std::to_string(5 - degree / 2), "Problem/Degree=" + std::to_string(degree)};
      const Result row = rows_of(island)[0],
                   expected = rows_of(island + Assignments{"Solver/Backend=assembled"})[0];
      EXPECT_EQ(row["backend"], "patches");
      EXPECT_EQ(row.contains("single_precision_iterations"), contrast == "3");
      // At 1e8 the rounding of stored entries shows, within what a solve accepts.
      for (const char *field : {"energy", "solution_max", "solution_mean"})
        expect_close(row[field], expected[field], contrast == "1e8" ? 1e-4 : 1e-7);
    }
}

// Whether it breaks down here is up to rounding.
TEST(SinglePrecision, TheAnswerIsRightWhereItIsNotEnough)
{
  solve_island_in_single("1e6", {});
}

TEST(SinglePrecision, DoubleTakesOverIfItBreaksDown)
{
  // The coarse solver overflows once, in the sixth iteration. At this contrast nothing breaks down before.
  constexpr unsigned n_sound = 5;
  CoarseSolver faulty{CoarseMethod::amg};
  faulty.amg = [](const SparseMatrixPtr &matrix, bool /*is_singular*/)
  {
    const std::shared_ptr<const Operator> inverse = CoarseSolver().invert(matrix);
    return std::make_unique<FunctionOperator>(
        [inverse, n_calls = 0U](const Vector &r, Vector &x) mutable
        {
          inverse->apply(r, x);
          if (n_calls++ == n_sound)
            x = HUGE_VAL * x;
        });
  };
  for (const IterationResult &result : solve_island_in_single("10", faulty))
  {
    EXPECT_EQ(result.single_iterations, n_sound);
    EXPECT_GT(result.iterations(), n_sound);
  }
}

TEST(SinglePrecision, TimeStepsAgreeWithDouble)
{
  expect_same_answers(large_square + Assignments{"Study=transient", "Time/Steps=4", "Time/End=0.1"}, 1e-7);
}
} // namespace strata::test
