#include "app/theory/level_tools.h"

#include <strata/algebra/chebyshev.h>

namespace strata
{
Range EigenvalueFinder::find(const Space &space, const Operator &a, const Operator &b, const SpectrumEnds ends)
{
  LanczosControl control;
  control.ends = ends;
  control.observer = observer;
  const Spectrum spectrum = extreme_eigenvalues(space, a, b, control);
  converged = converged && spectrum.converged;
  return {spectrum.smallest.front(), spectrum.largest};
}

TheoryLevels make_theory_levels(const std::vector<std::shared_ptr<const MatrixLevel>> &levels,
                                SparseMatrixPtr laplacian)
{
  std::vector<SparseMatrixPtr> laplacians{std::move(laplacian)};
  for (std::size_t l = levels.size() - 1; l > 0; --l)
    laplacians.insert(laplacians.begin(), galerkin_product(*laplacians.front(), *levels[l]->prolongation()));

  const auto invertible = [](const SparseMatrixPtr &matrix) {
    return InvertibleMatrix{*matrix, Lazy<Operator>([matrix] { return accurate_inverse(matrix); })};
  };
  TheoryLevels all;
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    const LevelGeometry &geometry = levels[l]->geometry();
    const Lazy<Operator> mass_inverse(
        [&mass = geometry.mass()]() -> std::shared_ptr<const Operator>
        {
          if (mass.space().n_unknowns() == 0)
            return std::make_shared<DiagonalPreconditioner>(Vector());
          return polynomial_inverse(mass, 1e-10);
        });
    all.push_back({levels[l],
                   geometry.scale().mesh_size,
                   invertible(levels[l]->shared_stiffness()),
                   invertible(laplacians[l]),
                   {geometry.mass(), mass_inverse}});
  }
  return all;
}

Vector operator*(const Operator &a, const Vector &x)
{
  Vector product(x.size());
  a.apply(x, product);
  return product;
}

Vector operator-(Vector x, const Vector &y)
{
  add_scaled(x, -1, y);
  return x;
}

std::shared_ptr<const Operator> seminorm_inverse(const SparseMatrix &laplacian)
{
  // A spring at the first node carries no force if the load is balanced.
  Vector spring = laplacian.space().zeros();
  if (laplacian.space().owns(0))
    spring[0] = laplacian.diagonal_entries()[0];
  return accurate_inverse(shifted_matrix(laplacian, spring));
}

Levels spaces_of(const TheoryLevels &levels)
{
  Levels spaces;
  for (const TheoryLevel &level : levels)
    spaces.push_back(level.level);
  return spaces;
}
} // namespace strata
