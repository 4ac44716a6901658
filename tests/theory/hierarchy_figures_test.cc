// The measurements of the hierarchy study against dense eigenvalue problems.

// Two ranks: MatchDenseEigenvalues WeightRatiosAndShapes LevelsWithoutUnknownsAreListed

#include "app/theory/level_figures.h"
#include "app/theory/splittings.h"
#include "support/dense_model.h"
#include "support/random_meshes.h"
#include "support/runs.h"

#include <strata/assembled/assembled_discretization.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
void expect_range(const Range &range, const std::vector<double> &spectrum)
{
  EXPECT_NEAR(range.low, spectrum.front(), 1e-3 * spectrum.front());
  EXPECT_NEAR(range.high, spectrum.back(), 1e-3 * spectrum.back());
}

/// Pi_l as a map of the finest space. The nodes of a level come first among those of the next.
Dense dense_projection(const DenseModel &model, const Projection projection, const unsigned l)
{
  const Dense &p = model.levels[l].prolongation;
  const Dense &form = projection == Projection::l2 ? model.mass : model.laplacian;
  if (projection != Projection::nodal_interpolation)
    return p * inverse(model.on_level(form, l)) * transposed(p) * form;
  Dense values_at_nodes(p.n(), p.m());
  values_at_nodes.fill(identity(p.n()));
  return p * values_at_nodes;
}

void check_splitting(const TheoryLevels &levels, const DenseModel &model, const Projection projection,
                     EigenvalueFinder &finder)
{
  const SplittingFigures figures = measure_splitting(levels, projection, finder);
  const std::size_t n = model.mass.m();
  Dense l2_form(n);
  Dense h1_form(n);
  Dense below(n);
  for (unsigned l = 0; l < levels.size(); ++l)
  {
    const double h = model.levels[l].h;
    const Dense projector = dense_projection(model, projection, l);
    const Dense detail = projector - std::exchange(below, projector);
    const Dense error = identity(n) - projector;
    l2_form = l2_form + 1 / (h * h) * (transposed(detail) * model.mass * detail);
    h1_form = h1_form + transposed(detail) * model.laplacian * detail;
    EXPECT_NEAR(figures.approximation[l],
                std::sqrt(std::abs(eigenvalues(transposed(error) * model.mass * error, model.laplacian).back())) /
                    h,
                1e-4);
  }
  expect_range(figures.l2_splitting, eigenvalues(l2_form, model.laplacian));
  expect_range(figures.h1_splitting, eigenvalues(h1_form, model.laplacian));
  if (projection == Projection::l2)
    expect_range(norm_equivalence(levels, finder), eigenvalues(model.laplacian, l2_form));
}

/// The basis functions of a level's new nodes, as columns.
Dense new_basis(const DenseModel &model, const unsigned l)
{
  const Dense &p = model.levels[l].prolongation;
  const std::size_t n_old = l == 0 ? 0 : model.levels[l - 1].nodes.size();
  Dense basis(p.m(), p.n() - n_old);
  basis.fill(p, 0, 0, 0, n_old);
  return basis;
}

void check_inequalities(const TheoryLevels &levels, const DenseModel &model, EigenvalueFinder &finder)
{
  const std::vector<std::vector<double>> between = level_cauchy_schwarz_constants(levels, finder);
  Dense weighted_sum(model.mass.m());
  for (unsigned l = 0; l < levels.size(); ++l)
  {
    const DenseLevel &level = model.levels[l];
    const Dense &p = level.prolongation;
    const Dense a = model.on_level(model.stiffness, l);
    weighted_sum = weighted_sum + level.h * level.h * (p * inverse(level.weighted_mass) * transposed(p));

    Dense detail = identity(a.m());
    if (l > 0)
    {
      const Dense step = inverse(transposed(p) * p) * transposed(p) * model.levels[l - 1].prolongation;
      detail = detail - step * inverse(transposed(step) * a * step) * transposed(step) * a;
    }
    expect_close(jackson_constant(levels, l, finder),
                 eigenvalues(transposed(detail) * level.weighted_mass * detail, level.h * level.h * a).back(),
                 1e-3);

    for (unsigned k = l; k < levels.size(); ++k)
    {
      const Dense coupling = transposed(p) * model.stiffness * model.levels[k].prolongation;
      const Dense form = coupling * inverse(model.on_level(model.mass, k)) * transposed(coupling);
      expect_close(between[l][k], model.levels[k].h * std::sqrt(eigenvalues(form, a).back()), 1e-3);
    }
  }
  expect_close(bernstein_constant(levels, finder), eigenvalues(model.stiffness, inverse(weighted_sum)).back(),
               1e-3);
}

void check_random_case(const CellType type, const unsigned refinements, const unsigned seed)
{
  SCOPED_TRACE("seed " + std::to_string(seed));
  std::mt19937 random(seed);
  const Mesh mesh = random_mesh(type, type.dimension == 3 ? 2 : 3, random);
  Settings settings = random_problem(mesh, random);
  settings.set_from_argument("Problem/Dirichlet=0: 0");
  const Problem problem(settings.read().problem, mesh);
  const DenseModel model(mesh, problem, refinements);
  const AssembledDiscretization discretization({mesh, problem, refinements, 0, Communicator()});
  const auto meshes = discretization.make_level_meshes(0);
  const TheoryLevels levels =
      make_theory_levels(discretization.make_levels(meshes), assemble_on_level(*meshes, refinements,
                                                                               [](std::size_t /*c*/) {
                                                                                 return CellCoefficients{1, 0};
                                                                               }));

  EigenvalueFinder finder;
  const std::vector<std::vector<double>> gamma = cauchy_schwarz_constants(levels, finder);
  for (unsigned l = 0; l <= refinements; ++l)
  {
    const double h = model.levels[l].h;
    const Dense a = model.on_level(model.stiffness, l);
    const Dense m = model.on_level(model.mass, l);
    const LevelSpectra spectra = level_spectra(levels[l], finder);
    expect_range(spectra.stiffness, eigenvalues(a, identity(a.m())));
    expect_range(spectra.mass, eigenvalues(m, std::pow(h, type.dimension) * identity(a.m())));
    expect_range(spectra.inverse_inequality, eigenvalues(h * h * a, m));

    const auto form = [&](const unsigned i, const unsigned j)
    { return transposed(new_basis(model, i)) * model.stiffness * new_basis(model, j); };
    for (unsigned k = 0; k < l; ++k)
      EXPECT_NEAR(
          gamma[l][k],
          std::sqrt(std::abs(eigenvalues(form(k, l) * inverse(form(l, l)) * form(l, k), form(k, k)).back())),
          3e-4);
  }
  for (const Projection projection : {Projection::nodal_interpolation, Projection::l2, Projection::ritz})
    check_splitting(levels, model, projection, finder);
  check_inequalities(levels, model, finder);
  EXPECT_TRUE(finder.all_converged());
}
} // namespace

TEST(HierarchyFigures, MatchDenseEigenvalues)
{
  check_random_case({1, CellShape::cube}, 3, 1);
  check_random_case({2, CellShape::cube}, 2, 2);
  check_random_case({2, CellShape::simplex}, 2, 3);
  check_random_case({3, CellShape::cube}, 1, 4);
  check_random_case({3, CellShape::simplex}, 1, 5);
}

TEST(HierarchyFigures, AveragingIsGalerkinOnSimplicesOnly)
{
  const Assignments rough{"Study=hierarchy", "Analysis/Projections=false", "Mesh/Refinements=2",
                          "Problem/Coefficient=exp(3*sin(20*x*y))"};
  EXPECT_LT(rows_of(rough + Assignments{"Mesh/Cells=simplices"})[0]["by_level"][1]["galerkin_defect"], 1e-14);
  EXPECT_GT(rows_of(rough)[0]["by_level"][1]["galerkin_defect"], 1e-2);
}

TEST(HierarchyFigures, WeightRatiosAndShapes)
{
  // The strip is one cell of level 3 wide. In a cell of level l it has the share 2^(l-3).
  const Result row = rows_of({"Study=hierarchy", "Analysis/Projections=false",
                              "Problem/Coefficient=x > 0.3125 && x < 0.375 ? 1000 : 1"})[0];
  const auto mean = [](const int l) { return 1 + 999 * std::pow(2, std::min(l - 3, 0)); };
  for (int l = 0; l <= 4; ++l)
  {
    for (int k = l; k <= 4; ++k)
      expect_close(row["weight_ratios"][l][k], mean(k) / mean(l), 1e-12);
    expect_close(row["by_level"][l]["shape_regularity"], 2 * std::sqrt(2), 1e-12);
    expect_close(row["by_level"][l]["quasi_uniformity"], 1, 1e-12);
  }
}

TEST(HierarchyFigures, ASingularWeightGrowsByTwoToItsExponent)
{
  // The means of x^-s over [0, h] are proportional to h^-s.
  const Assignments line{"Study=hierarchy", "Analysis/Projections=false", "Dimension=1", "Mesh/Refinements=6",
                         "Problem/Coefficient samples=16"};
  Result row = rows_of(line + Assignments{"Problem/Coefficient=x^-0.25"})[0];
  expect_close(row["rho"], std::pow(2, 0.25), 1e-2);
  expect_close(row["c_omega"], 1, 2e-2);
  for (int l = 0; l <= 6; ++l)
    for (int k = l; k <= 6; ++k)
      EXPECT_LE(row["weight_ratios"][l][k], (1 + 1e-12) * row["c_omega"] * std::pow(row["rho"], k - l));

  row = rows_of(line)[0];
  expect_close(row["rho"], 1, 1e-12);
  expect_close(row["c_omega"], 1, 1e-12);
}

TEST(HierarchyFigures, LevelsWithoutUnknownsAreListed)
{
  const Result row =
      rows_of({"Study=hierarchy", "Mesh/Subdivisions=1", "Mesh/Refinements=3", "Mesh/Cells=simplices"})[0];
  EXPECT_EQ(row["by_level"][0]["unknowns"], 0);
  EXPECT_EQ(row["cauchy_schwarz"][0][1], 0);
  expect_close(row["cauchy_schwarz"][1][2], 0.57735, 1e-4);
  expect_close(row["projections"]["ritz"]["h1_splitting"][0], 1, 1e-8);
}
} // namespace strata::test
