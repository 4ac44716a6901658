// Seeded random meshes and coefficients: every preconditioner against its formula in dense matrices.

#include "support/dense_model.h"
#include "support/random_meshes.h"

#include <strata/assembled/assembled_discretization.h>
#include <strata/patches/patch_discretization.h>
#include <strata/study/preconditioners.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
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
  if (name == "bpx-weighted")
    return h * h * inverse(level.weighted_measures);
  if (name == "bpx-weighted-l2")
    return h * h * inverse(level.weighted_mass);
  if (name == "mds")
    return inverse(diagonal_of(model.on_level(model.stiffness, l)));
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

  const Dense formula = additive_formula(kind.name, model, input.parameters, input.problem->scope.dimension);
  const bool has_mass_solve = kind.name.find("l2") != std::string::npos;
  if (!formula.empty())
  {
    EXPECT_LT(relative_difference(b, formula), has_mass_solve ? 2e-6 : 1e-9);
  }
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
      if (is_assembled || kind.runs_on_patches())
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
} // namespace strata::test
