// Patches and the direct assembly against the assembled backend, on meshes too large for dense matrices.

// Two ranks: Lines LargeSimplices HeatProblems HigherDegreesOnAffineCells UnrefinedMeshesThatMetisCuts
// Three ranks: Quadrilaterals Hexahedra Simplices WithMoreRanksThanPatches HigherDegrees

#include "patches/patch_space.h"
#include "support/random_meshes.h"

#include <strata/algebra/iteration.h>
#include <strata/assembled/assembled_discretization.h>
#include <strata/discretization/direct_discretization.h>

#include <strata/mesh/box.h>
#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/patches/patch_discretization.h>

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
/// Figures that depend on all of A, b and B, but not on the numbering.
std::vector<double> fingerprint(const Discretization &discretization)
{
  const Space &space = discretization.space();
  std::vector<double> figures{static_cast<double>(space.n_unknowns()), space.norm(discretization.rhs())};
  std::vector<std::unique_ptr<Preconditioner>> preconditioners;
  for (const auto rule : {hb_scaling, bpx_scaling, bpx_jacobi_scaling, bpx_weighted_scaling, mds_scaling})
    preconditioners.push_back(make_additive(*discretization.make_hierarchy(), rule, {CoarseMethod::direct}));
  for (const auto &preconditioner : preconditioners)
  {
    Vector z = space.zeros();
    preconditioner->apply(discretization.rhs(), z);
    // A few steps, which on patches are the fused ones. Later ones would amplify rounding errors.
    const IterationResult result =
        conjugate_gradients(discretization.matrix(), *preconditioner, discretization.rhs(), {1e-30, 3});
    const SolutionSummary summary = discretization.summarize(result.solution);
    figures.insert(figures.end(), {space.norm(z), result.residual, result.residual_history.back(), summary.energy,
                                   summary.maximum});
  }
  return figures;
}

void expect_same_figures(const std::vector<double> &figures, const std::vector<double> &expected)
{
  ASSERT_EQ(figures.size(), expected.size());
  for (std::size_t i = 0; i < figures.size(); ++i)
    EXPECT_NEAR(figures[i], expected[i], 1e-8 * std::abs(expected[i]) + 1e-10) << "figure " << i;
}

struct Unfused final : Preconditioner
{
  explicit Unfused(const Operator &inner) : inner(inner) {}

  void apply(const Vector &x, Vector &result) const override { inner.apply(x, result); }

  const Operator &inner;
};

/// The V-cycles of two backends differ by their random estimates of eigenvalues, so the fused one is held to the
/// general one on the same levels.
void compare_v_cycles(const Discretization &discretization, const unsigned degree)
{
  const std::unique_ptr<Hierarchy> hierarchy = discretization.make_hierarchy();
  for (const Smoothing &smoothing : {Smoothing{Smoother::chebyshev, degree}, Smoothing{Smoother::row_sums, degree},
                                     Smoothing{Smoother::row_sums, degree, true}})
  {
    const auto solve = [&](const Preconditioner &cycle) {
      return conjugate_gradients(discretization.matrix(), cycle, discretization.rhs(), {1e-30, 2}).solution;
    };
    const auto fused = make_smoothed_cycle(*hierarchy, {CoarseMethod::direct}, smoothing);
    const auto general =
        make_smoothed_cycle(Hierarchy(hierarchy->all_levels()), {CoarseMethod::direct}, smoothing);
    // Only patches have the level of half cells. Its fused steps are held to those of the textbook.
    const bool has_half_cells = smoothing.adds_finest && discretization.polynomial_degree() > 2;
    const Vector expected = has_half_cells ? solve(Unfused(*fused)) : solve(*general);
    Vector difference = solve(*fused);
    add_scaled(difference, -1, expected);
    EXPECT_LE(discretization.space().norm(difference), 1e-9 * discretization.space().norm(expected));
  }
}

void compare_backends(const unsigned dimension, const unsigned subdivisions, const unsigned refinements,
                      const unsigned seed, const CellShape shape = CellShape::cube)
{
  std::mt19937 random(seed);
  const Mesh mesh = random_mesh({dimension, shape}, subdivisions, random);
  const Problem problem(random_problem(mesh, random).read().problem, mesh);
  const DiscretizationInput input{mesh, problem, refinements, 0, Communicator()};
  const std::vector<double> expected = fingerprint(AssembledDiscretization(input));
  expect_same_figures(fingerprint(*make_direct_discretization(input)), expected);

  for (const InstructionSet instruction_set : available_instruction_sets())
    for (const unsigned patch_level : {0U, 1U, refinements})
    {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", instruction set "
                                      << static_cast<int>(instruction_set) << ", patch level " << patch_level);
      const auto patches = make_patch_discretization(input, {instruction_set, patch_level});
      const std::vector<double> figures = fingerprint(*patches);
      if (patch_level == seed % 2 && patches->space().n_unknowns() > 0)
        compare_v_cycles(*patches, 1 + seed % 3);
      expect_same_figures(figures, expected);
    }
}

/// The bulges depend only on where their nodes are, so neighbours agree on them.
void bend_some_cells(Mesh &mesh)
{
  const std::vector<MidNode> &nodes = mid_nodes(mesh.type);
  MeshBulges bulges(mesh.n_cells());
  for (std::size_t c = 0; c < bulges.size(); ++c)
    for (std::size_t k = 0; k < nodes.size(); ++k)
    {
      const Cell reference = reference_cell(mesh.type);
      const Cell line{{1, CellShape::cube}, {reference.vertices[nodes[k].from], reference.vertices[nodes[k].to]}};
      if (const Point x = mesh.cell(c).map(line.centre()); x[1] > 0.61)
      {
        bulges[c].resize(nodes.size());
        bulges[c][k] = {0.02 * std::sin(9 * x[1]), 0.02 * std::cos(7 * x[0] + x[2]),
                        mesh.type.dimension == 3 ? 0.01 : 0};
      }
    }
  mesh.bulges = std::make_shared<MeshBulges>(std::move(bulges));
}

ProblemSettings random_heat_problem(Mesh &mesh, std::mt19937 &random)
{
  const auto one_of = [&](const std::vector<std::string> &choices) { return choices[random() % choices.size()]; };
  const bool is_plane = mesh.type.dimension == 2;
  for (Point &vertex : mesh.vertices)
    vertex[0] += 0.2;
  if (random() % 2 == 0)
    bend_some_cells(mesh);
  Settings settings;
  for (const std::string &assignment :
       {"Problem/Coefficient=" + one_of({"2", "1 + x * y", is_plane ? "1 + x, 2" : "1, 2 + x, 3"}),
        "Problem/Right-hand side=" + one_of({"1: 3", "1: x * y; all: -1"}),
        "Problem/Reaction=" + one_of({"0", "2: 7"}), "Problem/Dirichlet=" + one_of({"", "0: y; 3: 2"}),
        "Problem/Robin=all: " + one_of({"4", "1 + y^2"}) + ", x",
        "Problem/Coordinates=" + one_of({"cartesian", is_plane ? "axisymmetric" : "cartesian"}),
        std::string("Problem/Capacity=1: 2 + x; 2: 5"), std::string("Problem/Exact solution=sin(x) * y")})
    settings.set_from_argument(assignment);
  if (settings["Problem/Coefficient"].value.find(',') == std::string::npos)
    settings.set_from_argument(is_plane ? "Problem/Materials=1: 3, 1, -0.7; all: 1"
                                        : "Problem/Materials=1: 3, 1, 2, -0.7, 0.2, 0.4; all: 1");
  ProblemSettings problem = settings.read().problem;
  problem.step_weight = random() % 3 == 0 ? 10 : 0;
  return problem;
}

/// They depend on the matrices of all levels, the load, and all that a Gauge reads.
std::vector<double> heat_fingerprint(const Discretization &discretization, const Problem &problem,
                                     const Point &probe)
{
  const auto mds = make_additive(*discretization.make_hierarchy(), mds_scaling, {CoarseMethod::direct});
  const Vector x = conjugate_gradients(discretization.matrix(), *mds, discretization.rhs(), {1e-30, 3}).solution;
  const std::unique_ptr<Gauge> gauge = discretization.make_gauge({probe});
  const SolutionFigures measured = gauge->measure(x);
  std::vector<double> figures = measured.flows;
  figures.insert(figures.end(),
                 {measured.minimum, measured.maximum, measured.mean, measured.probes[0],
                  discretization.summarize(x).energy, discretization.difference_form()->energy(x, 1),
                  discretization.space().norm(discretization.difference_form()->rhs(1))});
  if (NodalLoad heat; problem.is_transient())
  {
    gauge->find_stored_heat(x, heat);
    figures.insert(figures.end(), {heat.sum_at_unknowns, discretization.space().dot(x, heat.at_unknowns)});
    figures.insert(figures.end(), heat.at_dirichlet.begin(), heat.at_dirichlet.end());
  }
  return figures;
}

/// Sums over all that goes into the solution files, and the errors.
std::vector<double> solution_fingerprint(const Discretization &discretization, const Problem &problem)
{
  const auto mds = make_additive(*discretization.make_hierarchy(), mds_scaling, {CoarseMethod::direct});
  const Vector x = conjugate_gradients(discretization.matrix(), *mds, discretization.rhs(), {1e-30, 3}).solution;
  std::vector<double> sums(4);
  discretization.for_each_piece(x,
                                [&](const SolutionPiece &piece)
                                {
                                  for (std::size_t i = 0; i < piece.nodes.size(); ++i)
                                    sums[0] += piece.values[i] * inner_product(piece.nodes[i], {1, 2, 3});
                                  for (std::size_t c = 0; c < piece.mesh.n_cells(); ++c)
                                  {
                                    sums[1] += inner_product(piece.gradients[c], piece.mesh.cell(c).centre());
                                    sums[2] += piece.mesh.cell(c).volume() * piece.mesh.cell_materials[c];
                                    // The first nodes of a cell are its vertices.
                                    sums[3] +=
                                        distance(piece.nodes[c * piece.nodes.size() / piece.mesh.n_cells() + 1],
                                                 piece.mesh.cell(c).vertices[1]);
                                  }
                                });
  discretization.space().communicator().sum_in_place(sums.data(), sums.size());
  const ErrorNorms errors = discretization.errors(x, problem);
  sums.insert(sums.end(), {errors.l2, errors.h1, discretization.space().dot(x, discretization.mean_weights())});
  return sums;
}

void compare_at_degree(const Mesh &mesh, const Problem &problem, const unsigned refinements, const unsigned degree)
{
  const DiscretizationInput input{mesh, problem, refinements, 0, Communicator()};
  const auto all_figures = [&](const Discretization &discretization)
  {
    // On curved patches the means of omega, and so the weighted methods, go by the volumes of straight cells.
    std::vector<double> figures = mesh.bulges ? std::vector<double>() : fingerprint(discretization);
    for (const std::vector<double> &more :
         {heat_fingerprint(discretization, problem,
                           mesh.curved_cell(1).map({0.3, 0.6, mesh.type.dimension > 2 ? 0.2 : 0})),
          solution_fingerprint(discretization, problem)})
      figures.insert(figures.end(), more.begin(), more.end());
    return figures;
  };
  const std::vector<double> expected = all_figures(AssembledDiscretization(input, degree));
  for (const InstructionSet instruction_set : available_instruction_sets())
    for (const unsigned patch_level : {0U, refinements})
    {
      SCOPED_TRACE(testing::Message() << "instruction set " << static_cast<int>(instruction_set)
                                      << ", patch level " << patch_level);
      const auto patches = make_patch_discretization(input, {instruction_set, patch_level, degree});
      expect_same_figures(all_figures(*patches), expected);
      if (patch_level == 0)
        compare_v_cycles(*patches, 2);
    }
}

/// Each coarse cell as one patch, against the patches of a finer level.
void compare_patch_sizes(const Mesh &mesh, const unsigned refinements, const unsigned finer_level,
                         const std::string &coefficient)
{
  Settings settings;
  settings.set_from_argument("Problem/Dirichlet=left: y; top: 2");
  settings.set_from_argument("Problem/Coefficient=" + coefficient);
  const Problem problem(settings.read().problem, mesh);
  const DiscretizationInput input{mesh, problem, refinements, 0, Communicator()};
  const std::vector<double> expected =
      fingerprint(*make_patch_discretization(input, {available_instruction_sets().front(), finer_level}));
  for (const InstructionSet instruction_set : available_instruction_sets())
  {
    const auto patches = make_patch_discretization(input, {instruction_set, 0});
    expect_same_figures(fingerprint(*patches), expected);
    compare_v_cycles(*patches, 2);
  }
}
} // namespace

TEST(BackendsAgree, Lines)
{
  for (unsigned seed = 0; seed < 4; ++seed)
    compare_backends(1, 5, 5, seed);
}

TEST(BackendsAgree, Quadrilaterals)
{
  for (unsigned seed = 0; seed < 8; ++seed)
    compare_backends(2, 3 + seed % 2, 3, seed);
}

TEST(BackendsAgree, Hexahedra)
{
  for (unsigned seed = 0; seed < 8; ++seed)
    compare_backends(3, 2 + seed % 2, 3 - seed % 2, seed);
}

TEST(BackendsAgree, Simplices)
{
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    compare_backends(1, 5, 3, seed, CellShape::simplex);
    compare_backends(2, 3 + seed % 2, 3, seed, CellShape::simplex);
    compare_backends(3, 1 + seed % 2, 3 - seed % 2, seed, CellShape::simplex);
  }
}

// Large patches are done in strips, with stores that pass the cache. Right angles have a kernel of their own.
TEST(BackendsAgree, LargePatchesAgreeWithSmallOnes)
{
  for (const double shear : {0.0, 0.3})
  {
    Mesh mesh = make_box({{3, CellShape::cube}, {0, 0, 0}, {1, 2, 3}, {1, 1, 1}, false});
    for (Point &vertex : mesh.vertices)
      vertex = {vertex[0] + shear * vertex[1], vertex[1] - shear * vertex[2], vertex[2]};
    compare_patch_sizes(mesh, 6, 3, "1");
  }
}

// Without a reaction they are applied straight from their maps, whatever their size and however nearly a triangle.
TEST(BackendsAgree, LargeQuadrilateralsThatAreNotAffine)
{
  for (const auto &[scale, coefficient] : {std::pair{1.0, "1"}, {1e-6, "2 + sin(5e6*x + 3e6*y)"}})
  {
    Mesh mesh = make_box({{2, CellShape::cube}, {0, 0, 0}, {1, 1, 0}, {3, 1, 1}, false});
    for (Point &vertex : mesh.vertices)
      vertex = {scale * vertex[0] * (1 - 0.99 * vertex[1]), scale * vertex[1] * (1 + vertex[0]), 0};
    // Patches of two cells a side have stored stencils.
    compare_patch_sizes(mesh, 6, 5, coefficient);
  }
}

TEST(BackendsAgree, LargeSimplices)
{
  for (const char *coefficient : {"1", "1 + x*y"})
    for (const auto &[dimension, refinements] : {std::pair{2U, 8U}, {3U, 4U}})
      compare_patch_sizes(make_box({{dimension, CellShape::simplex}, {0, 0, 0}, {1, 2, 3}, {1, 1, 1}, false}),
                          refinements, refinements - 3, coefficient);
}

TEST(BackendsAgree, HeatProblems)
{
  for (unsigned seed = 0; seed < 32; ++seed)
  {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    std::mt19937 random(seed);
    const CellType type{seed % 4 == 0 ? 3U : 2U, seed / 4 % 2 == 0 ? CellShape::cube : CellShape::simplex};
    Mesh mesh = random_mesh(type, type.dimension == 3 ? 2 : 3, random);
    const ProblemSettings settings = random_heat_problem(mesh, random);
    const Problem problem(settings, mesh);
    const DiscretizationInput input{mesh, problem, type.dimension == 3 ? 2U : 3U, 0, Communicator()};
    // A vertex of the finest mesh, at which the cells on all sides agree.
    const Point probe = mesh.curved_cell(random() % mesh.n_cells()).map({0.25, 0.5, 0});
    const std::vector<double> expected = heat_fingerprint(AssembledDiscretization(input), problem, probe);
    expect_same_figures(heat_fingerprint(*make_direct_discretization(input), problem, probe), expected);
    for (const InstructionSet instruction_set : available_instruction_sets())
      for (const unsigned patch_level : {0U, 1U})
        expect_same_figures(
            heat_fingerprint(*make_patch_discretization(input, {instruction_set, patch_level}), problem, probe),
            expected);
  }
}

// Distorted and curved cells, tensors, Robin data, axisymmetry and capacities, at random.
TEST(BackendsAgree, HigherDegrees)
{
  for (unsigned seed = 0; seed < 18; ++seed)
  {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    std::mt19937 random(seed);
    const unsigned dimension = seed < 6 ? 3 : 2;
    Mesh mesh = random_mesh({dimension, CellShape::cube}, dimension == 3 ? 2 : 3, random);
    const ProblemSettings settings = random_heat_problem(mesh, random);
    compare_at_degree(mesh, Problem(settings, mesh), dimension == 3 ? 1 : 2, 2 + seed % 3);
  }
}

// P must interpolate, and its transpose must be that. Both hold for functions with a kink in each cell.
TEST(BackendsAgree, TheHalfCellsInterpolateAtTheNodes)
{
  for (unsigned k = 0; k < 4; ++k)
    for (const InstructionSet instruction_set : available_instruction_sets())
    {
      std::mt19937 random(k);
      const Mesh mesh = random_mesh({2 + k / 2, CellShape::cube}, 2, random);
      Settings settings;
      settings.set_from_argument("Problem/Dirichlet=");
      const Problem problem(settings.read().problem, mesh);
      const auto system =
          make_patch_discretization({mesh, problem, 1, 0, Communicator()}, {instruction_set, 0, 3 + k % 2});
      const PatchSpacePtr fine = dynamic_cast<const PatchSpace &>(system->space()).above_half_cells(),
                          halves = fine->coarser();
      const auto interpolated = [](const PatchSpace &space)
      {
        const auto zigzag = [&](const int i)
        { return 1 + std::abs(std::fmod(4 * space.tiling().tick(i), 2) - 1); };
        Vector values = space.zeros();
        for (std::size_t slot = 0; slot < space.layout().n_patches(); ++slot)
          space.fill_patch(values, slot,
                           [&](const PatchTiling::Position &at)
                           { return zigzag(at[0]) * zigzag(at[1]) * zigzag(at[2]); });
        return values;
      };
      const Vector coarse = interpolated(*halves), residual = fine->random(k);
      Vector image = fine->zeros(), restricted = halves->zeros();
      for (std::size_t b = 0; b < fine->n_batches(); ++b)
        fine->passes().prolongate(fine->n(), halves->batch(coarse, b), {}, nullptr, fine->batch(image, b));
      fine->restrict(residual, *halves, restricted);
      EXPECT_NEAR(fine->dot(image, residual), halves->dot(coarse, restricted), 1e-11);
      add_scaled(image, -1, interpolated(*fine));
      EXPECT_LT(fine->largest(image), 1e-13);
    }
}

TEST(BackendsAgree, TheAutomaticInstructionSetMindsTheDegree)
{
  using Set = InstructionSet;
  EXPECT_EQ(fastest_of({Set::portable, Set::avx2, Set::avx512}, 1), Set::avx512);
  EXPECT_EQ(fastest_of({Set::portable, Set::avx2, Set::avx512}, 2), Set::avx2);
  EXPECT_EQ(fastest_of({Set::portable}, 4), Set::portable);
}

// Bricks have a kernel of their own, which leaves the cells with a Robin face to the general one.
TEST(BackendsAgree, HigherDegreesOnAffineCells)
{
  const std::vector<std::vector<std::string>> problems{
      {"Problem/Reaction=3", "Problem/Neumann=top: x", "Problem/Dirichlet=left: y"},
      {"Problem/Robin=right: 2, y; bottom: 1 + x, 1", "Problem/Dirichlet=left: 1"},
      {"Problem/Coefficient=x > 0.3 ? 1e8 : 1", "Problem/Reaction=x"}};
  for (unsigned k = 0; k < 12; ++k)
  {
    SCOPED_TRACE(testing::Message() << "case " << k);
    const unsigned dimension = k < 3 ? 3 : 2;
    Mesh mesh = make_box({{dimension, CellShape::cube}, {0, 0, 0}, {1, 2, 3}, {2, 1, 1}, false});
    for (Point &vertex : mesh.vertices)
      vertex[0] += k % 4 == 3 ? 0.3 * vertex[1] : 0;
    Settings settings;
    settings.set_from_argument("Problem/Exact solution=x * y");
    for (const std::string &assignment : problems[(k + k / 3) % 3])
      settings.set_from_argument(assignment);
    compare_at_degree(mesh, Problem(settings.read().problem, mesh), dimension == 3 ? 2 : 3, 2 + k % 3);
  }
}

TEST(BackendsAgree, WithMoreRanksThanPatches)
{
  compare_backends(2, 1, 3, 0, CellShape::simplex);
  compare_backends(2, 1, 3, 1);
  compare_backends(3, 1, 2, 2);
}

TEST(BackendsAgree, UnrefinedMeshesThatMetisCuts)
{
  for (const CellType type : {CellType{2, CellShape::simplex}, CellType{2, CellShape::cube}})
  {
    std::mt19937 random(3);
    const Mesh mesh = random_mesh(type, 80, random);
    const Problem problem(random_problem(mesh, random).read().problem, mesh);
    const DiscretizationInput input{mesh, problem, 0, 0, Communicator()};
    const auto solve = [](const Discretization &system)
    {
      const auto direct = make_additive(*system.make_hierarchy(), mds_scaling, {CoarseMethod::direct});
      const Vector x = conjugate_gradients(system.matrix(), *direct, system.rhs(), {1e-12}).solution;
      return std::vector{system.summarize(x).energy, system.summarize(x).maximum,
                         system.difference_form()->energy(x, 0), system.space().dot(x, system.mean_weights()),
                         system.scales().lowest_eigenvalue};
    };
    expect_same_figures(solve(*make_direct_discretization(input)), solve(AssembledDiscretization(input)));
  }
}
} // namespace strata::test
