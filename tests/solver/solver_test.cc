// One set-up and many solves, on every backend.
// Two ranks: *
// Three ranks: ANewLoadIsThatOfANewDiscretization

#include "lattice/lattice_discretization.h"
#include "support/runs.h"

#include <strata/mesh/box.h>
#include <strata/methods/method.h>
#include <strata/patches/patch_discretization.h>
#include <strata/settings/settings.h>
#include <strata/solver.h>

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
/// The unit square on one of the backends, with mds.
struct SetUpSystem
{
  SetUpSystem(const std::string &backend, const Assignments &assignments)
      : mesh(make_box({{2, backend == "simplices" ? CellShape::simplex : CellShape::cube},
                       {0, 0, 0},
                       {1, 1, 0},
                       {2, 2, 1},
                       false})),
        problem(problem_with(assignments)),
        lattice({CellShape::cube, {0, 0}, {1, 1}, {2, 2}, false}, problem)
  {
    const DiscretizationInput input{mesh, problem, 3, 0, Communicator()};
    if (backend == "patches")
      system = make_patch_discretization(input);
    else if (backend == "lattice")
      system = std::make_unique<LatticeDiscretization>(lattice, 3, 0, Communicator());
    else
    {
      auto assembled =
          std::make_unique<AssembledDiscretization>(input, backend == "adaptive" ? 2 : 1, backend == "adaptive");
      const auto near_corner = [](const Point &centre, double /*h*/) { return centre[0] + centre[1] < 0.5; };
      if (assembled->mark(assembled->rhs(), {near_corner}) > 0)
        assembled->refine();
      system = std::move(assembled);
    }
    solver.emplace(
        *system,
        make_additive(*system->make_hierarchy(), mds_scaling, {CoarseMethod::direct, problem.is_singular()}),
        IterationControl{1e-10}, problem.is_singular());
  }

  Problem problem_with(const Assignments &assignments) const
  {
    Settings settings;
    for (const std::string &assignment : assignments)
      settings.set_from_argument(assignment);
    return {settings.read().problem, mesh};
  }

  double distance(Vector x, const Vector &y) const
  {
    add_scaled(x, -1, y);
    return largest_entry(system->space(), x) / largest_entry(system->space(), y);
  }

  Mesh mesh;
  Problem problem;
  LatticeProblem lattice;
  std::unique_ptr<Discretization> system;
  std::optional<Solver> solver;
};

const std::vector<std::string> all_backends{"patches", "lattice", "cubes", "simplices", "adaptive"};
} // namespace

TEST(Solver, ANewLoadIsThatOfANewDiscretization)
{
  const Assignments matrix{"Problem/Coefficient=x < 0.5 ? 1e4 : 1 + y", "Problem/Reaction=y"};
  const std::vector<Assignments> loads{
      {"Problem/Dirichlet=left: y; top: 2", "Problem/Neumann=right: y^2", "Problem/Right-hand side=sin(5*x)"},
      {"Problem/Dirichlet=left: 1e9; top: 1e9 + x"},
      {"Problem/Dirichlet=left: 0; top: 0", "Problem/Right-hand side=-3"}};
  for (const std::string &backend : all_backends)
  {
    SetUpSystem reused(backend, matrix + Assignments{"Problem/Dirichlet=left: 7; top: x"});
    for (const Assignments &load : loads)
    {
      SCOPED_TRACE(backend + testing::PrintToString(load));
      SetUpSystem fresh(backend, matrix + load);
      reused.system->assemble_load(fresh.problem);
      Vector x;
      Vector expected;
      EXPECT_TRUE(reused.solver->solve(x).converged);
      EXPECT_TRUE(fresh.solver->solve(expected).converged);
      EXPECT_EQ(reused.system->rhs(), fresh.system->rhs());
      EXPECT_EQ(x, expected);
      EXPECT_EQ(reused.solver->summarize(x).energy, fresh.solver->summarize(expected).energy);
      EXPECT_EQ(reused.solver->summarize(x).maximum, fresh.solver->summarize(expected).maximum);
    }
  }
}

TEST(Solver, AnyLoadGivesTheVectorThatItWasMadeFrom)
{
  for (const std::string &backend : all_backends)
  {
    SCOPED_TRACE(backend);
    SetUpSystem set_up(backend, {"Problem/Coefficient=exp(4*x*y)", "Problem/Dirichlet=left: 1e9"});
    const Space &space = set_up.system->space();
    for (const double scale : {1.0, 1e-60, 1e60})
    {
      const Vector expected = scale * space.random(3);
      Vector b = space.zeros();
      set_up.system->matrix().apply(expected, b);
      Vector x;
      const SolveResult from_zero = set_up.solver->solve(b, x);
      EXPECT_TRUE(from_zero.converged);
      EXPECT_LT(set_up.distance(x, expected), 1e-8);
      EXPECT_EQ(set_up.solver->solve(b, x).iterations(), 0U) << "it starts from x";

      // A start that is right to six digits leaves four to gain, and one that is absurd does no harm.
      add_scaled(x, 1e-6 * scale, space.random(4));
      EXPECT_LT(set_up.solver->solve(b, x).iterations(), 0.55 * from_zero.iterations());
      EXPECT_LT(set_up.distance(x, expected), 1e-8);
      for (const double absurd : {1e30 * scale, std::nan("")})
      {
        x = space.constant(absurd);
        EXPECT_EQ(set_up.solver->solve(b, x).residual_history, from_zero.residual_history);
      }
      EXPECT_TRUE(set_up.solver->solve(space.zeros(), x).converged);
      EXPECT_EQ(largest_entry(space, x), 0);
    }
  }
}

TEST(Solver, AStartMayHaveALargeConstant)
{
  SetUpSystem set_up("patches", {"Problem/Dirichlet=left: 1e7; right: 1e7 + 1", "Problem/Right-hand side=0"});
  Vector x;
  const unsigned from_zero = set_up.solver->solve(x).iterations();
  const SolveResult again = set_up.solver->solve(x);
  EXPECT_TRUE(again.converged);
  EXPECT_LT(again.iterations(), from_zero / 2);
  EXPECT_NEAR(set_up.solver->summarize(x).energy, 1, 1e-9);
}

TEST(Solver, ASingularSystemSaysWhatItTookOffTheLoad)
{
  SetUpSystem set_up("patches", {"Problem/Dirichlet=", "Problem/Right-hand side=x - 0.25"});
  Vector x = set_up.system->space().constant(5);
  const SolveResult result = set_up.solver->solve(set_up.system->rhs(), x);
  EXPECT_TRUE(result.converged);
  // The integrals of f and of |f| are 1/4 and 5/16. -u'' = x - 1/2 has the energy 1/120, and the maximum 1/24.
  EXPECT_NEAR(result.removed_imbalance, 0.8, 0.01);
  EXPECT_NEAR(set_up.solver->summarize(x).energy, 1.0 / 120, 1e-4);
  EXPECT_NEAR(set_up.solver->summarize(x).maximum, 1.0 / 24, 1e-8);
}

TEST(Solver, ASingularSystemNeedsNoFlags)
{
  for (const std::string &backend : all_backends)
  {
    SetUpSystem set_up(backend, {"Problem/Dirichlet=", "Problem/Right-hand side=x - 0.5"});
    Solver plain(*set_up.system, make_additive(*set_up.system->make_hierarchy(), mds_scaling, {}), {1e-10});
    Vector x, with_flags;
    EXPECT_TRUE(plain.solve(x).converged) << backend;
    set_up.solver->solve(with_flags);
    EXPECT_LT(set_up.distance(x, with_flags), 1e-8) << backend;
  }
}

TEST(Solver, AnObserverStopsItWithoutHarm)
{
  for (const std::string &backend : all_backends)
  {
    SetUpSystem set_up(backend, {});
    unsigned last = 3;
    Solver solver(*set_up.system, make_additive(*set_up.system->make_hierarchy(), mds_scaling, {}),
                  {1e-10, 100, [&](const unsigned n, double /*residual*/) { return n < last; }});
    Vector x, unbroken;
    const SolveResult stopped = solver.solve(x);
    EXPECT_FALSE(stopped.converged) << backend;
    EXPECT_EQ(stopped.iterations(), 3) << backend;
    EXPECT_THAT(stopped.cause, testing::HasSubstr("observer"));
    last = 100;
    EXPECT_TRUE(solver.solve(x).converged) << backend;
    set_up.solver->solve(unbroken);
    EXPECT_LT(set_up.distance(x, unbroken), 1e-8) << backend;
  }
}

TEST(Solver, ALoadMayHaveAnotherRightHandSide)
{
  SetUpSystem set_up("patches", {});
  const Vector tripled = 3 * set_up.system->rhs();
  Load load(*set_up.system);
  load.rhs = &tripled;
  load.forget_boundary_data();
  Vector x, y;
  EXPECT_TRUE(set_up.solver->solve(load, y).converged);
  set_up.solver->solve(x);
  EXPECT_LT(set_up.distance(3 * x, y), 1e-8);
}

TEST(Solver, WhatDoesNotFitIsRefused)
{
  for (const std::string &backend : all_backends)
  {
    SetUpSystem set_up(backend, {});
    Vector x(Communicator().is_root() ? 1 : 0);
    EXPECT_THAT(input_error_of([&] { set_up.solver->solve(x); }), testing::HasSubstr("length"));
    EXPECT_THAT(input_error_of([&] { set_up.solver->solve(Vector(1), x); }), testing::HasSubstr("length"));
    for (const std::string change : {"Problem/Coefficient=2", "Problem/Reaction=1", "Problem/Dirichlet=left: 0"})
      EXPECT_THAT(input_error_of([&] { set_up.system->assemble_load(set_up.problem_with({change})); }),
                  testing::HasSubstr(change.substr(0, change.find('='))));
  }
}
} // namespace strata::test
