#include "app/theory/splittings.h"

#include <strata/algebra/builders.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// W_l, the span of a level's new nodes.
struct NewNodes
{
  explicit NewNodes(const MatrixLevel &level) : mask(level.geometry().new_nodes())
  {
    // The block of A on the new nodes, with the diagonal alone at the old ones so that it can be inverted.
    const SparseMatrix &stiffness = level.stiffness();
    const std::vector<GlobalIndex> columns = stiffness.column_indices();
    const Vector column_mask = stiffness.at_columns(mask);
    MatrixBuilder builder(stiffness.rows(), stiffness.columns());
    for (std::size_t i = 0; i < mask.size(); ++i)
    {
      const SparseRow row = stiffness.row(i);
      const GlobalIndex node = stiffness.space().first() + row.index;
      for (int k = 0; k < row.length; ++k)
        if (columns[row.columns[k]] == node || mask[i] * column_mask[row.columns[k]] != 0)
          builder.insert({node, columns[row.columns[k]], row.values[k]});
    }
    block = builder.finish();
    block_inverse = accurate_inverse(block);
  }

  Vector masked(Vector x) const
  {
    multiply_entries(x, mask, x);
    return x;
  }

  Vector mask;
  SparseMatrixPtr block;
  std::shared_ptr<const Operator> block_inverse;
};

/// gamma^2 is the largest eigenvalue of A_ll^-1 A_lk A_kk^-1 A_kl, where A_kl is the form between W_k and W_l.
double cosine(const TheoryLevels &levels, const std::vector<NewNodes> &spaces, const std::size_t l,
              const std::size_t k, EigenvalueFinder &finder)
{
  // The spaces may be orthogonal, as in one dimension. A shift keeps the eigenvalue above the rounding errors.
  constexpr double shift = 1e-4;
  const Levels all = spaces_of(levels);
  const Matrix &a = levels[k].stiffness.matrix;
  const FunctionOperator coupling(
      [&](const Vector &v, Vector &result)
      {
        const Vector w =
            *spaces[k].block_inverse * spaces[k].masked(a * prolongated(all, spaces[l].masked(v), l, k));
        result = spaces[l].masked(restricted(all, a * spaces[k].masked(w), k, l));
        add_scaled(result, shift, *spaces[l].block * v);
      });
  return std::sqrt(std::max(finder.largest(levels[l].space(), coupling, *spaces[l].block_inverse) - shift, 0.0));
}
} // namespace

std::vector<std::vector<double>> cauchy_schwarz_constants(const TheoryLevels &levels, EigenvalueFinder &finder)
{
  std::vector<NewNodes> spaces;
  for (const TheoryLevel &level : levels)
    spaces.emplace_back(*level.level);

  std::vector<std::vector<double>> gamma(levels.size(), std::vector<double>(levels.size(), 0));
  for (std::size_t l = 0; l < levels.size(); ++l)
    for (std::size_t k = l; k < levels.size() && !levels[l].is_empty(); ++k)
      gamma[l][k] = gamma[k][l] = k == l ? 1 : cosine(levels, spaces, l, k, finder);
  return gamma;
}

std::vector<std::vector<double>> level_cauchy_schwarz_constants(const TheoryLevels &levels,
                                                                EigenvalueFinder &finder)
{
  const Levels spaces = spaces_of(levels);
  std::vector<std::vector<double>> constants(levels.size(), std::vector<double>(levels.size(), 0));
  for (std::size_t l = 0; l < levels.size(); ++l)
    for (std::size_t k = l; k < levels.size() && !levels[l].is_empty(); ++k)
    {
      // The best w for a given v is M_k^-1 A_k v.
      const Matrix &a = levels[k].stiffness.matrix;
      const FunctionOperator coupling(
          [&](const Vector &v, Vector &result) {
            result = restricted(spaces, a * (*levels[k].mass.inverse * (a * prolongated(spaces, v, l, k))), k, l);
          });
      constants[l][k] =
          levels[k].h * std::sqrt(finder.largest(levels[l].space(), coupling, *levels[l].stiffness.inverse));
    }
  return constants;
}
} // namespace strata
