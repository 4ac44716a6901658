// Two ranks: *

#include "discretization/cell_quadrature.h"
#include "grid/grid_discretization.h"
#include "lattice/lattice_discretization.h"

#include <strata/discretization/direct_discretization.h>
#include <strata/mesh/box.h>
#include <strata/multilevel/level_rules.h>
#include <strata/patches/patch_discretization.h>
#include <strata/solver.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
/// u = exp(x) sin(y) with omega = 1 + x and c = 2. It has a flux on the right, and its own values elsewhere.
ProblemData known_problem(const Domain &domain)
{
  const auto times_u = [](const std::function<double(double)> &factor) {
    return Expression({[=](const double *x) { return factor(x[0]) * std::exp(x[0]) * std::sin(x[1]); }, 2});
  };
  const Expression u = times_u([](double /*x*/) { return 1; });
  ProblemData data;
  data.coefficients.diffusion = {{Expression({[](const double *x) { return 1 + x[0]; }, 2})}};
  data.coefficients.reaction = {2};
  data.source = data.exact_solution.emplace(u);
  data.boundary = {{{u}}, {{times_u([](const double x) { return 1 + x; })}}};
  for (Label label = 0; label < domain.boundary_parts.n_labels(); ++label)
  {
    const bool is_right = domain.boundary_parts.ids_of(label).front() == 1;
    data.boundary.dirichlet.entry_of_label.push_back(is_right ? -1 : 0);
    data.boundary.neumann.entry_of_label.push_back(is_right ? 0 : -1);
  }
  return data;
}

double error_of(const Discretization &system, const Problem &problem, std::unique_ptr<Preconditioner> method = {})
{
  Vector x;
  Solver solver(system, method ? std::move(method) : make_additive(*system.make_hierarchy(), mds_scaling, {}));
  const SolveResult result = solver.solve(x);
  EXPECT_TRUE(result.converged);
  EXPECT_LT(result.iterations(), 40);
  return system.errors(x, problem).l2;
}

void expect_second_order(const std::function<double(unsigned)> &error_at)
{
  EXPECT_NEAR(std::log2(error_at(4) / error_at(5)), 2, 0.05);
}
} // namespace

TEST(Core, EveryBackendSolvesAProblemThatFunctionsPose)
{
  const Communicator world;
  for (const CellShape shape : {CellShape::cube, CellShape::simplex})
  {
    const Mesh mesh = make_box({{2, shape}});
    const Problem problem(known_problem, mesh);
    expect_second_order(
        [&](const unsigned n) {
          return error_of(*make_patch_discretization({mesh, problem, n, 0, world}), problem);
        });
    expect_second_order(
        [&](const unsigned n) {
          return error_of(*make_direct_discretization({mesh, problem, n, 0, world}), problem);
        });
    const LatticeProblem lattice({shape, {0, 0}, {1, 1}, {2, 2}}, known_problem);
    expect_second_order([&](const unsigned n)
                        { return error_of(LatticeDiscretization(lattice, n, 0, world), lattice.problem); });
  }
  const CartesianGrid grid({0, 0}, {{0.5, 0.5}, {0.5, 0.5}});
  const Problem problem(known_problem, grid.domain(0));
  for (const Scheme scheme : {Scheme::elements, Scheme::two_point})
    expect_second_order(
        [&](const unsigned n)
        {
          const auto medium = std::make_shared<Medium>(grid, n, nullptr, problem.coefficients, world);
          const GridDiscretization system({medium, scheme, 0}, problem, {GridForm::compact});
          return error_of(system, problem, system.make_cycle({}, {Precision::automatic}));
        });
}

TEST(Core, QuadratureRulesAreExactToTheirDegree)
{
  const auto factorial = [](const unsigned n) { return std::tgamma(n + 1); };
  for (const CellType type :
       {CellType{1, CellShape::cube}, {3, CellShape::cube}, {2, CellShape::simplex}, {3, CellShape::simplex}})
    for (unsigned n = 1; n <= (type.dimension == 1 ? 12 : 4); ++n)
      for (unsigned powers = 0; powers < std::pow(2 * n, type.dimension); ++powers)
      {
        const unsigned a = powers % (2 * n), b = powers / (2 * n) % (2 * n), c = powers / (4 * n * n);
        if (!type.is_cube() && a + b + c >= 2 * n)
          continue;
        double sum = 0;
        for (const auto &[x, weight] : reference_rule(type, n))
          sum += weight * std::pow(x[0], a) * std::pow(x[1], b) * std::pow(x[2], c);
        EXPECT_NEAR(sum,
                    type.is_cube()
                        ? 1.0 / ((a + 1) * (b + 1) * (c + 1))
                        : factorial(a) * factorial(b) * factorial(c) / factorial(a + b + c + type.dimension),
                    1e-15);
      }
  EXPECT_NEAR(lobatto_points(5)[1], (1 - std::sqrt(3.0 / 7)) / 2, 1e-16);
  EXPECT_NEAR(lobatto_points(9)[6], (1 + 0.677186279510737753) / 2, 1e-15);
}
} // namespace strata::test
