// Seeded random meshes and coefficients: every preconditioner against its formula in dense matrices.
// Two ranks: Lines Triangles Hexahedra TheCycleOfDealIIWithTwoLevels
// Two ranks: ForeignCyclesWithSeveralLevelsAreSymmetricAndNearTheInverse
// Three ranks: Quadrilaterals Tetrahedra

#include "aggregation/sa_bpx.h"
#include "app/methods/method_table.h"
#include "dealii/baselines/gmg.h"
#include "support/dense_cycle.h"
#include "support/random_meshes.h"

#include <strata/algebra/chebyshev.h>
#include <strata/algebra/lanczos.h>
#include <strata/mesh/box.h>
#include <strata/patches/patch_discretization.h>

#include <gtest/gtest.h>

#include <set>

namespace strata::test
{
namespace
{

/// Other libraries make these. gmg has a formula up to deal.II's estimate of an eigenvalue, and its own test
/// below. Any other method without a formula fails.
const std::set<std::string> foreign_methods{"gmg", "ml", "hypre"};

/// S_l, or an empty matrix if the method has no such formula.
Dense level_scaling(const std::string &name, const DenseModel &model, const unsigned l, const unsigned coarsest,
                    const unsigned dimension)
{
  const DenseLevel &level = model.levels[l];
  const double h = level.h;
  const Dense all = identity(level.nodes.size());
  if (name == "hb")
    return std::pow(h, 2.0 - dimension) * (l == coarsest ? all : level.new_nodes);
  if (name == "bpx")
    return std::pow(h, 2.0 - dimension) * all;
  if (name == "bpx-jacobi")
    return h * h * inverse(diagonal_of(model.on_level(model.mass, l)));
  if (name == "bpx-l2")
    return h * h * inverse(model.on_level(model.mass, l));
  if (name == "bpx-differences") // Q_l has the factor h_l^2 in its own difference, and -h_(l+1)^2 in the next.
    return (h * h - (l + 1 < model.levels.size() ? std::pow(model.levels[l + 1].h, 2) : 0)) *
           inverse(model.on_level(model.mass, l));
  if (name == "bpx-weighted")
    return h * h * inverse(level.weighted_measures);
  if (name == "bpx-weighted-l2")
    return h * h * inverse(level.weighted_mass);
  if (name == "mds")
    return inverse(diagonal_of(model.on_level(model.stiffness, l)));
  if (name == "mds-damped")
    return (l + 1 == model.levels.size() ? 1 : 0.5) * level_scaling("mds", model, l, coarsest, dimension);
  if (name != "custom")
    return Dense();
  const Dense mass = model.on_level(model.mass, l);
  Dense weights = all;
  for (unsigned i = 0; i < all.m(); ++i)
    weights(i, i) = (1 + l + std::pow(level.nodes[i][0], 2)) * mass(i, i) / level.weighted_measures(i, i);
  return weights;
}

Dense additive_formula(const std::string &name, const DenseModel &model, const Parameters &parameters,
                       const unsigned dimension)
{
  const unsigned coarsest = parameters.solver.coarsest_level;
  Dense sum(model.stiffness.m());
  for (unsigned l = coarsest; l < model.levels.size(); ++l)
  {
    if (model.levels[l].nodes.empty())
      continue;
    Dense scaling = level_scaling(name, model, l, coarsest, dimension);
    if (scaling.empty())
      return Dense();
    if (l == coarsest && parameters.solver.coarse_solver == CoarseMethod::direct)
      scaling = inverse(model.on_level(model.stiffness, l));
    sum = sum + model.levels[l].prolongation * scaling * transposed(model.levels[l].prolongation);
  }
  return sum;
}

/// The formula takes the estimate of the largest eigenvalue from the product, and holds it to the true one.
Subspace smoothed_subspace(const Dense &a, const Dense &basis, const Level &level, const bool is_solved)
{
  if (is_solved)
    return {basis, 0};
  const Dense level_a = transposed(basis) * a * basis;
  const double upper = smoothing_polynomial(level.stiffness(), 1).upper;
  EXPECT_NEAR(upper / eigenvalues(level_a, diagonal_of(level_a)).back(), 1.05, 0.0501);
  return {basis, upper};
}

Dense geometric_cycle_formula(const PreconditionerInput &input, const DenseModel &model)
{
  const Levels levels = input.discretization().make_hierarchy()->levels();
  std::vector<Subspace> subspaces;
  for (std::size_t l = 0; l < levels.size(); ++l)
    if (levels[l]->space().n_unknowns() > 0)
      subspaces.push_back(smoothed_subspace(model.stiffness,
                                            model.levels[input.parameters.solver.coarsest_level + l].prolongation,
                                            *levels[l], l == 0 && input.coarse_solver().solves()));
  return v_cycle_formula(model.stiffness, subspaces, input.parameters.of_method<CycleOptions>().degree);
}

/// The formula takes D from the product, and holds it to the absolute sums of the rows. Patches may exceed those
/// on their seams.
Subspace subspace_with_row_sums(const DenseModel &model, const Dense &basis, const Levels &levels,
                                const std::size_t l, const bool is_exact)
{
  const Vector sums = reciprocal(Smoothing{Smoother::row_sums}.polynomial_on(*levels[l]).first);
  const Dense column = inverse(transposed(basis) * basis) * transposed(basis) *
                       model.column_of(prolongated(levels, sums, l, levels.size() - 1), *levels.back());
  const Dense level_a = transposed(basis) * model.stiffness * basis;
  Dense scaling(level_a.m());
  for (unsigned i = 0; i < level_a.m(); ++i)
  {
    double sum = 0;
    for (unsigned j = 0; j < level_a.n(); ++j)
      sum += std::abs(level_a(i, j));
    scaling(i, i) = column(i, 0);
    EXPECT_GE(scaling(i, i), (1 - 1e-9) * sum);
    EXPECT_LE(scaling(i, i), (is_exact ? 1 + 1e-9 : 2) * sum);
  }
  return {basis, 1, scaling};
}

Dense l1_cycle_formula(const PreconditionerInput &input, const DenseModel &model, const bool adds_finest)
{
  const Levels levels = input.discretization().make_hierarchy()->levels();
  std::vector<Subspace> subspaces;
  for (std::size_t l = 0; l < levels.size(); ++l)
    if (const Dense &basis = model.levels[input.parameters.solver.coarsest_level + l].prolongation;
        levels[l]->space().n_unknowns() > 0)
      subspaces.push_back(
          l == 0 && input.coarse_solver().solves()
              ? Subspace{basis, 0}
              : subspace_with_row_sums(model, basis, levels, l, input.system.sparse_matrix() != nullptr));
  if (!adds_finest || subspaces.back().upper == 0)
    return v_cycle_formula(model.stiffness, subspaces, input.parameters.of_method<CycleOptions>().degree);
  subspaces.pop_back();
  return inverse(diagonal_of(model.stiffness)) + v_cycle_formula(model.stiffness, subspaces, 1);
}

/// The basis functions of an aggregation level, as columns.
Dense aggregation_basis(const AggregationLevels &levels, const std::size_t k, const DenseModel &model,
                        const Level &finest)
{
  const Partition &coarse = levels.levels[k]->space();
  Dense basis(model.stiffness.m(), coarse.n_unknowns());
  for (GlobalIndex j = 0; j < static_cast<GlobalIndex>(basis.n()); ++j)
  {
    Vector unit = coarse.zeros();
    if (coarse.owns(j))
      unit[j - coarse.first()] = 1;
    basis.fill(model.column_of(prolongated(levels.as_levels(), unit, k, levels.levels.size() - 1), finest), 0, j);
  }
  return basis;
}

/// It takes the basis functions from the product, and nothing that is made from them.
Dense aggregation_formula(const PreconditionerKind &kind, const PreconditionerInput &input,
                          const DenseModel &model, const Level &finest)
{
  const AggregationLevels levels = aggregate_for(kind, input);
  const std::vector<double> sigma = spectral_bounds(levels);
  const Dense &a = model.stiffness;
  const bool solves = input.coarse_solver().solves() && !kind.ignores_coarse_solver;
  EXPECT_TRUE(solves || levels.levels.size() > 1) << "the formula is tested on one level only";
  Dense sum(a.m());
  std::vector<Subspace> subspaces;
  for (std::size_t k = 0; k < sigma.size(); ++k)
  {
    if (levels.levels[k]->space().n_unknowns() == 0)
      continue;
    const Dense basis = aggregation_basis(levels, k, model, finest);
    const Dense level_a = transposed(basis) * a * basis;
    const Dense gram = transposed(basis) * diagonal_of(a) * basis;
    EXPECT_NEAR(sigma[k] / eigenvalues(level_a, gram).back(), 1.05, 0.075);
    const double factor = 1 / sigma[k] - (k + 1 < sigma.size() ? 1 / sigma[k + 1] : 0);
    const std::map<std::string, Dense> scalings{
        {"sa-bpx", factor * inverse(diagonal_of(gram))},
        {"sa-bpx-l2", factor * inverse(gram)},
        {"sa-mds", inverse(k == 0 && solves ? level_a : diagonal_of(level_a))}};
    if (kind.name == "sa-v-cycle")
      subspaces.push_back(smoothed_subspace(a, basis, *levels.levels[k], k == 0 && solves));
    else
      sum = sum + basis * scalings.at(kind.name) * transposed(basis);
  }
  return subspaces.empty()
             ? sum
             : v_cycle_formula(a, subspaces, input.parameters.of_method<AggregationOptions>().smoothing_degree);
}

Dense formula_of(const PreconditionerKind &kind, const PreconditionerInput &input, const DenseModel &model,
                 const Level &finest)
{
  if (kind.name == "none")
    return identity(model.stiffness.m());
  if (kind.name == "jacobi")
    return inverse(diagonal_of(model.stiffness));
  if (kind.name == "v-cycle")
    return geometric_cycle_formula(input, model);
  if (kind.name == "l1-cycle" || kind.name == "mds-cycle")
    return l1_cycle_formula(input, model, kind.name == "mds-cycle");
  if (kind.needs == Needs::aggregation)
    return aggregation_formula(kind, input, model, finest);
  return additive_formula(kind.name, model, input.parameters, input.problem->dimension);
}

void check_preconditioner(const PreconditionerKind &kind, const PreconditionerInput &input,
                          const DenseModel &model, const Level &finest)
{
  SCOPED_TRACE(kind.name);
  const std::unique_ptr<Preconditioner> preconditioner = kind.make(input);
  const Dense b = model.matrix_of(*preconditioner, finest);
  EXPECT_LT(relative_difference(transposed(b), b), 1e-9) << "not symmetric";
  EXPECT_GT(eigenvalues(b, diagonal_of(b)).front(), 1e-9) << "not positive definite";

  // A linear map is determined by its matrix.
  const Vector r = finest.space().random(1);
  Vector z = finest.space().zeros();
  preconditioner->apply(r, z);
  const Dense image = model.column_of(z, finest);
  EXPECT_LT((image - b * model.column_of(r, finest)).frobenius_norm(), 1e-9 * image.frobenius_norm())
      << "not linear";

  if (foreign_methods.count(kind.name) > 0)
    return;
  const Dense formula = formula_of(kind, input, model, finest);
  ASSERT_FALSE(formula.empty()) << "this method has no formula here";
  const bool has_mass_solve = kind.name.find("l2") != std::string::npos || kind.name == "bpx-differences";
  EXPECT_LT(relative_difference(b, formula), has_mass_solve ? 2e-6 : 1e-8);
}

void check_random_case(const CellType type, const unsigned subdivisions, const unsigned refinements,
                       const unsigned seed)
{
  SCOPED_TRACE("seed " + std::to_string(seed));
  std::mt19937 random(seed);
  const Mesh mesh = random_mesh(type, subdivisions, random);
  Settings settings = random_problem(mesh, random);
  settings.set_from_argument("Solver/Level weight=(1 + l + x^2) * m / w");
  settings.set_from_argument(random() % 2 == 0 ? "Solver/Coarse solver=none" : "Solver/Coarse solver=direct");
  settings.set_from_argument(random() % 3 == 0 ? "Solver/Coarsest level=1" : "Solver/Coarsest level=0");
  settings.set_from_argument(seed % 2 == 0 ? "GMG/Level operators=matrix-free" : "GMG/Level operators=matrices");
  settings.set_from_argument("V-cycle/Smoothing degree=" + std::to_string(1 + seed % 3));
  settings.set_from_argument("Aggregation/Smoothing degree=" + std::to_string(1 + seed % 2));
  const Parameters parameters = settings.read();
  const Problem problem(parameters.problem, mesh);
  const DenseModel model(mesh, problem, refinements);

  const unsigned coarsest = parameters.solver.coarsest_level;
  const DiscretizationInput input{mesh, problem, refinements, coarsest, Communicator()};
  std::vector<std::unique_ptr<Discretization>> backends;
  backends.push_back(std::make_unique<AssembledDiscretization>(input));
  backends.push_back(make_patch_discretization(
      input, {InstructionSet::automatic, coarsest + seed % 2 * (refinements - coarsest) / 2}));

  for (const auto &backend : backends)
  {
    const bool is_assembled = backend == backends.front();
    SCOPED_TRACE(is_assembled ? "assembled" : "patches");
    const std::shared_ptr<const Level> finest = backend->make_hierarchy()->levels().back();
    ASSERT_EQ(backend->space().n_unknowns(), model.stiffness.m());
    EXPECT_LT(relative_difference(model.matrix_of(backend->matrix(), *finest), model.stiffness), 1e-12);
    for (const PreconditionerKind &kind : preconditioner_kinds())
      if (is_assembled ? kind.needs != Needs::compact_grid : has_all(Needs::mesh_levels, kind.needs))
        check_preconditioner(kind, {*backend, parameters, false, &problem}, model, *finest);
  }
}
} // namespace

TEST(DenseFormulas, Lines)
{
  for (unsigned seed = 0; seed < 3; ++seed)
    check_random_case({1, CellShape::cube}, 3, 3, seed);
}

TEST(DenseFormulas, Quadrilaterals)
{
  for (unsigned seed = 10; seed < 16; ++seed)
    check_random_case({2, CellShape::cube}, 2, 2, seed);
  check_random_case({2, CellShape::cube}, 1, 3, 16);
}

TEST(DenseFormulas, Triangles)
{
  for (unsigned seed = 20; seed < 24; ++seed)
    check_random_case({2, CellShape::simplex}, 2, 2, seed);
}

TEST(DenseFormulas, Hexahedra)
{
  for (unsigned seed = 30; seed < 34; ++seed)
    check_random_case({3, CellShape::cube}, 1 + seed % 2, 2 - seed % 2, seed);
}

TEST(DenseFormulas, Tetrahedra)
{
  for (unsigned seed = 40; seed < 44; ++seed)
    check_random_case({3, CellShape::simplex}, 1 + seed % 2, 2 - seed % 2, seed);
}

// With two levels there is one unknown number, the estimate. Some value near the true eigenvalue must give all of
// B.
TEST(DenseFormulas, TheCycleOfDealIIWithTwoLevels)
{
  std::mt19937 random(50);
  const Mesh mesh = random_mesh({2, CellShape::cube}, 2, random);
  const Problem problem(random_problem(mesh, random).read().problem, mesh);
  const DenseModel model(mesh, problem, 2);
  const AssembledDiscretization discretization({mesh, problem, 2, 1, Communicator()});
  const Dense b = model.matrix_of(*make_gmg(discretization, {CoarseMethod::direct}, {LevelOperators::matrices, 2}),
                                  *discretization.make_hierarchy()->levels().back());
  const Dense &a = model.stiffness;
  const auto misfit = [&](const double upper)
  {
    return relative_difference(
        b, v_cycle_formula(a, {{model.levels[1].prolongation, 0}, {identity(a.m()), upper}}, 2));
  };

  double low = eigenvalues(a, diagonal_of(a)).back();
  double high = 1.25 * low;
  for (double third = 0; (third = (high - low) / 3) > 1e-9;)
    if (misfit(low + third) < misfit(high - third))
      high -= third;
    else
      low += third;
  EXPECT_LT(misfit(low), 1e-7);
}

// ML solves directly up to 2,000 unknowns, which is beyond dense matrices.
TEST(DenseFormulas, ForeignCyclesWithSeveralLevelsAreSymmetricAndNearTheInverse)
{
  const Mesh mesh = make_box({{2, CellShape::cube}, {0, 0, 0}, {1, 1, 0}, {2, 2, 1}, false});
  Settings settings;
  settings.set_from_argument("Problem/Coefficient=exp(3*sin(9*x)*cos(7*y))");
  const Parameters parameters = settings.read();
  const Problem problem(parameters.problem, mesh);
  const AssembledDiscretization system({mesh, problem, 6, 0, Communicator()});
  const Space &space = system.space();
  for (const std::string &name : foreign_methods)
  {
    SCOPED_TRACE(name);
    const auto cycle = preconditioner_kind(name).make({system, parameters, false, &problem});
    const auto product = [&](const unsigned i, const unsigned j)
    {
      Vector image = space.zeros();
      cycle->apply(space.random(j), image);
      return space.dot(space.random(i), image);
    };
    EXPECT_NEAR(product(1, 2), product(2, 1), 1e-10 * std::sqrt(product(1, 1) * product(2, 2)));
    // A cycle with a convergent smoother has 0 < BA <= I.
    const Spectrum spectrum = extreme_eigenvalues(space, system.matrix(), *cycle);
    EXPECT_LT(spectrum.largest, 1.001);
    EXPECT_GT(spectrum.smallest.front(), 0.1);
    EXPECT_GT(cycle->n_levels(), 1U);
  }
}
} // namespace strata::test
