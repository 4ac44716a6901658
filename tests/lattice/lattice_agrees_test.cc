// The lattice against the assembled backend, which loops over every simplex, in the dimensions that both have.

// Two ranks: OneDimension ThreeDimensions
// Three ranks: TwoDimensions

#include "app/input/coarse_mesh.h"
#include "lattice/lattice_discretization.h"
#include "support/dense_model.h"
#include "support/runs.h"

#include <strata/assembled/assembled_discretization.h>
#include <strata/base/text.h>
#include <strata/mesh/box.h>

#include <gtest/gtest.h>

#include <random>

namespace strata::test
{
namespace
{
/// An oblong box or L-shape with random boundary conditions. A varying coefficient is constant on each finest
/// cube.
Settings random_case(const unsigned dimension, const std::string &cells, const unsigned seed)
{
  std::mt19937 random(seed);
  const auto first = [&](const std::vector<std::string> &parts, const std::string &separator) {
    return join({parts.begin(), parts.begin() + dimension}, separator);
  };
  const bool is_l_shape = seed % 4 >= 2;
  std::vector<std::string> sides{"left", "right", "bottom", "top", "back", "front"};
  sides.resize(is_l_shape && dimension == 1 ? 1 : 2 * dimension);
  if (is_l_shape)
    sides.emplace_back("notch");
  std::string dirichlet;
  std::string neumann;
  for (const std::string &side : sides)
    (random() % 2 == 0 ? dirichlet : neumann) += side + ": " + std::to_string(1 + random() % 3) + "; ";
  const std::string rough = "exp(sin(" + first({"floor(4*x)", "3*floor(8*y)", "7*floor(2*z)"}, "+") + "))";

  Settings settings;
  for (const std::string &assignment :
       {"Dimension=" + std::to_string(dimension), "Mesh/Cells=" + cells,
        std::string("Mesh/Geometry=") + (is_l_shape ? "l-shape" : "box"),
        "Mesh/Upper corner=" + first({"1", "0.5", "2"}, ","), "Problem/Dirichlet=" + dirichlet,
        "Problem/Neumann=" + neumann, "Problem/Coefficient=" + (seed % 2 == 0 ? "2.5" : rough),
        "Problem/Reaction=" + std::string(seed % 2 == 0 ? "3" : "1 + floor(4*x)"),
        std::string("Problem/Right-hand side=") + (seed % 3 == 0 ? "2" : "floor(4*x) - 2")})
    settings.set_from_argument(assignment);
  return settings;
}

/// P X P' for each matrix X of each level, and the right-hand side.
std::vector<Dense> everything(const Discretization &discretization, const DenseModel &model)
{
  const Levels levels = discretization.make_hierarchy()->levels();
  const std::size_t finest = levels.size() - 1;
  std::vector<Dense> matrices{model.column_of(discretization.rhs(), *levels.back())};
  for (std::size_t l = 0; l <= finest; ++l)
  {
    const LevelGeometry &geometry = levels[l]->geometry();
    const DiagonalPreconditioner identity(levels[l]->space().constant(1));
    const DiagonalPreconditioner measures(geometry.weighted_measures());
    const DiagonalPreconditioner new_nodes(geometry.new_nodes());
    const DiagonalPreconditioner diagonal(levels[l]->stiffness().diagonal());
    for (const Operator *inner :
         std::vector<const Operator *>{&identity, &levels[l]->stiffness(), &geometry.mass(),
                                       &geometry.weighted_mass(), &measures, &new_nodes, &diagonal})
      matrices.push_back(model.matrix_of(FunctionOperator(
                                             [&](const Vector &x, Vector &result)
                                             {
                                               Vector image = levels[l]->space().zeros();
                                               inner->apply(restricted(levels, x, finest, l), image);
                                               result = prolongated(levels, image, l, finest);
                                             }),
                                         *levels.back()));
  }
  matrices.push_back(model.matrix_of(*discretization.sparse_matrix(), *levels.back()));
  return matrices;
}

void compare(const unsigned dimension, const unsigned refinements, const unsigned n_seeds)
{
  for (const std::string cells : {"cubes", "simplices"})
    for (unsigned seed = 0; seed < n_seeds; ++seed)
    {
      SCOPED_TRACE(cells + ", seed " + std::to_string(seed));
      const Settings settings = random_case(dimension, cells, seed);
      const Parameters parameters = settings.read();
      const Mesh mesh = make_coarse_mesh(parameters, 1e10, Communicator::alone()).mesh;
      const Problem problem(parameters.problem, mesh);
      const AssembledDiscretization assembled({mesh, problem, refinements, 0, Communicator()});
      const LatticeProblem on_lattice(read_box(parameters, 1e10), parameters.problem);
      const LatticeDiscretization lattice(on_lattice, refinements, 0, Communicator());
      ASSERT_EQ(lattice.space().n_unknowns(), assembled.space().n_unknowns());

      const DenseModel model(mesh, problem, refinements);
      const std::vector<Dense> expected = everything(assembled, model);
      const std::vector<Dense> found = everything(lattice, model);
      for (std::size_t i = 0; i < expected.size(); ++i)
        EXPECT_LE((found[i] - expected[i]).frobenius_norm(), 1e-12 * expected[i].frobenius_norm())
            << "matrix " << i;
      const SolutionSummary summary = assembled.summarize(assembled.space().constant(0.5));
      EXPECT_NEAR(lattice.summarize(lattice.space().constant(0.5)).energy, summary.energy, 1e-11 * summary.energy);
      EXPECT_EQ(lattice.summarize(lattice.space().constant(0.5)).maximum, summary.maximum);
    }
}
} // namespace

TEST(LatticeAgrees, OneDimension)
{
  compare(1, 3, 8);
}

TEST(LatticeAgrees, TwoDimensions)
{
  compare(2, 2, 8);
}

TEST(LatticeAgrees, ThreeDimensions)
{
  compare(3, 1, 4);
}

TEST(LatticeAgrees, OnTheShapesOfOblongCells)
{
  for (const std::string cells : {"cubes", "simplices"})
    for (const std::string corner : {"1, 3, 0.4", "1, 1, 1", "5, 2, 1"})
    {
      const Result row = rows_of({"Study=hierarchy", "Dimension=3", "Mesh/Refinements=0", "Mesh/Cells=" + cells,
                                  "Mesh/Upper corner=" + corner})[0];
      expect_close(row["shape_regularity"], row["by_level"][0]["shape_regularity"], 1e-12);
    }
}
} // namespace strata::test
