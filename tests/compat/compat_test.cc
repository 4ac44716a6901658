// What version 0.2.0 offered and is now superseded must give what its successor gives.

#include "support/random_meshes.h"
#include "support/runs.h"

#include <gmock/gmock.h> // Before deal.II, whose macro Assert would break it.

#include <strata/assembled/element_space.h>
#include <strata/assembled/forest.h>
#include <strata/multilevel/local_sweep.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/patches/lattice.h>
#include <strata/study/adaptive_cycles.h>
#include <strata/study/aggregation_methods.h>
#include <strata/study/lattice_checks.h>
#include <strata/study/row_fields.h>

namespace strata::test
{
namespace
{
void expect_same_vector(Vector x, const Vector &expected, const Space &space)
{
  add_scaled(x, -1, expected);
  EXPECT_LE(space.norm(x), 1e-12 * space.norm(expected));
}

void expect_same_operator(const Operator &a, const Operator &expected, const Space &space)
{
  std::array<Vector, 2> images{space.zeros(), space.zeros()};
  a.apply(space.random(1), images[0]);
  expected.apply(space.random(1), images[1]);
  expect_same_vector(images[0], images[1], space);
}

struct RandomSquare
{
  std::mt19937 random{7};
  Mesh mesh = random_mesh({2, CellShape::cube}, 2, random);
  Problem problem{random_problem(mesh, random).read().problem, mesh};
  DiscretizationInput input{mesh, problem, 2, 0, Communicator()};
};
} // namespace

TEST(Compat, ScopesAndTheDegreeLevelAsLists)
{
  const RandomSquare square;
  const std::unique_ptr<ElementDiscretization> system = make_element_discretization(square.input, 2, true);
  Expression where({"where", "x < 0.4"}, {2, {}, {"h"}});
  ASSERT_GT(system->mark(system->rhs(), {&where}), 0U);
  system->refine();
  const std::unique_ptr<Hierarchy> hierarchy = system->make_hierarchy();
  const Levels &levels = hierarchy->levels();
  ASSERT_EQ(hierarchy->scopes().size(), 4U);
  const DegreeLevel top = hierarchy->degree_level().value();

  std::vector<LevelScaling> scalings;
  for (const auto &level : levels)
    scalings.push_back(mds_scaling(*level));
  const auto sum = add_degree_level(top, make_local_sweep(levels, hierarchy->scopes(), std::move(scalings)));
  const auto expected = make_additive(*hierarchy, mds_scaling, {CoarseMethod::none});
  expect_same_operator(*sum, *expected, system->space());
  EXPECT_EQ(sum->n_levels(), expected->n_levels());
  EXPECT_EQ(sum->n_level_nodes(), expected->n_level_nodes());

  // The one V-cycle is a cycle with two levels around that for degree 1.
  const CycleMaker make = [](const Levels &part, std::vector<LevelScope> scopes, std::unique_ptr<Operator> inverse,
                             unsigned /*n_levels*/)
  {
    CoarseSolver given{CoarseMethod::amg};
    given.amg = [&](const SparseMatrixPtr & /*matrix*/, bool /*is_singular*/) { return std::move(inverse); };
    if (!inverse)
      given.method = CoarseMethod::none;
    return make_v_cycle(Hierarchy(part, std::move(scopes)), given, 2);
  };
  expect_same_operator(*make_cycle(*hierarchy, {}, make), *make_v_cycle(*hierarchy, {}, 2), system->space());
}

TEST(Compat, AssemblyFromExpansions)
{
  RandomSquare square;
  const AssembledDiscretization expected(square.input);
  const AssembledSystem system = assemble_system(*make_dof_mesh<2>(square.input), square.input);
  const Space &space = expected.space();
  expect_same_operator(*system.matrix, expected.matrix(), space);
  expect_same_vector(system.rhs, expected.rhs(), space);
  expect_same_vector(system.basis_integrals, expected.mean_weights(), space);
  const SolutionSummary summary = expected.summarize(space.random(2));
  EXPECT_NEAR(system.summarize(space.random(2)).energy, summary.energy, 1e-12 * summary.energy);
  EXPECT_EQ(system.summarize(space.random(2)).maximum, summary.maximum);
}

TEST(Compat, TheOldEntryPointOfTheResidual)
{
  for (const bool is_simplex : {false, true})
  {
    const kernels::KernelSet &set = kernels_for(InstructionSet::automatic, 2, is_simplex);
    const PatchLattice grid{2, 4, is_simplex ? CellShape::simplex : CellShape::cube};
    const double n_inside = static_cast<double>(grid.n_nodes_in_class(grid.interior_class())) * set.lanes();
    const Vector ones(grid.n_nodes() * set.lanes(), 1);
    Vector r = 5 * ones;
    Vector coarse(grid.coarser().n_nodes() * set.lanes());
    const auto update = [&](const double *q, double *restricted) {
      return set.update_residual(4, ones.data(), {ones.data(), true}, 1, q, r.data(), restricted).plain;
    };
    EXPECT_EQ(update(nullptr, nullptr), 25 * n_inside);
    EXPECT_EQ(update(ones.data(), nullptr), 16 * n_inside);
    EXPECT_EQ(update(nullptr, coarse.data()), 16 * n_inside);
    EXPECT_EQ(update(ones.data(), coarse.data()), 9 * n_inside);
    // P keeps constants, so P' keeps the sum.
    EXPECT_EQ(std::accumulate(coarse.begin(), coarse.end(), 0.0), 3.0 * static_cast<double>(r.size()));
  }
}

TEST(Compat, TheChecksOfAStudy)
{
  Settings settings;
  EXPECT_FALSE(uses_lattice(settings.read()));
  check_lattice_supports(settings.read(), settings);
  settings.set_from_argument("Solver/Preconditioners=gmg");
  EXPECT_THAT(input_error_of([&] { check_lattice_supports(settings.read(), settings); }),
              testing::HasSubstr("assembled"));
  settings.set_from_argument("Problem/Degree=3");
  check_degree_and_adaptivity(settings.read(), settings, {2, CellShape::cube});
  for (const CellType type : {CellType{2, CellShape::simplex}, CellType{4, CellShape::cube}})
    EXPECT_THAT(input_error_of([&] { check_degree_and_adaptivity(settings.read(), settings, type); }),
                testing::HasSubstr("Problem/Degree"));
  EXPECT_THAT(input_error_of(
                  [&] {
                    check_blocks_fit({"Key", "blocks"}, settings.read(), nullptr, nullptr);
                  }),
              testing::HasSubstr("Use graph"));

  ErrorRates rates;
  Record row{{"preconditioner", "mds"}, {"refinements", 1}, {"cycle", 0},
             {"unknowns", 9},           {"l2_error", 16.0}, {"h1_error", 4.0}};
  rates.add_to(row);
  row.update({{"refinements", 3}, {"l2_error", 1.0}, {"h1_error", 1.0}});
  rates.add_to(row);
  EXPECT_EQ(row["l2_rate"], 2);
  EXPECT_EQ(row["h1_rate"], 1);
}
} // namespace strata::test
