#include <strata/theory/cauchy_schwarz.h>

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
    std::vector<GlobalIndex> columns;
    stiffness.for_each_entry([&](const MatrixEntry &entry) { columns.push_back(entry.column); });
    std::sort(columns.begin(), columns.end());
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    const Vector column_mask = stiffness.space().fetch(mask, columns);
    const auto is_new = [&](const GlobalIndex node)
    { return column_mask[std::lower_bound(columns.begin(), columns.end(), node) - columns.begin()] != 0; };

    MatrixBuilder builder(stiffness.rows(), stiffness.columns());
    stiffness.for_each_entry(
        [&](const MatrixEntry &entry)
        {
          if (entry.row == entry.column || (is_new(entry.row) && is_new(entry.column)))
            builder.insert(entry);
        });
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
  const Matrix &a = levels[k].stiffness.matrix;
  const FunctionOperator coupling(
      [&](const Vector &v, Vector &result)
      {
        const Vector w =
            *spaces[k].block_inverse * spaces[k].masked(a * prolongated(levels, spaces[l].masked(v), l, k));
        result = spaces[l].masked(restricted(levels, a * spaces[k].masked(w), k, l));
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
} // namespace strata
