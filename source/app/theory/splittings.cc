#include "app/theory/splittings.h"

#include <strata/algebra/builders.h>
#include <strata/multilevel/level_rules.h>

#include <cmath>

namespace strata
{
namespace
{
/// The entries 1 of a prolongation, which join each coarse node to itself on the finer level.
SparseMatrixPtr coincidences(const SparseMatrix &prolongation)
{
  MatrixBuilder builder(prolongation.rows(), prolongation.columns());
  prolongation.for_each_entry(
      [&](const MatrixEntry &entry)
      {
        if (entry.value == 1)
          builder.insert(entry);
      });
  return builder.finish();
}

/// The projections Pi_l. Since Pi_l = Pi_l Pi_(l+1), they are made of steps from one level to the next.
class Projector
{
public:
  Projector(const TheoryLevels &levels, const Projection projection)
      : levels(levels), spaces(spaces_of(levels)), projection(projection), injections(levels.size())
  {
    for (std::size_t l = 1; l < levels.size() && projection == Projection::nodal_interpolation; ++l)
      injections[l] = coincidences(*levels[l].level->prolongation());
  }

  /// From level l to level l - 1.
  Vector step(const std::size_t l, const Vector &v) const
  {
    if (!injections[l])
      return *form(l - 1).inverse * restricted(spaces, form(l).matrix * v, l, l - 1);
    Vector coarse = levels[l - 1].space().zeros();
    injections[l]->apply_transpose(v, coarse);
    return coarse;
  }

  Vector transposed_step(const std::size_t l, const Vector &w) const
  {
    if (!injections[l])
      return form(l).matrix * prolongated(spaces, *form(l - 1).inverse * w, l - 1, l);
    Vector fine = levels[l].space().zeros();
    injections[l]->apply(w, fine);
    return fine;
  }

  /// The matrix of sum_(k <= l) |(Pi_k - Pi_(k-1)) v|^2 times v, for v on level l. The function applies the
  /// matrix of the norm on a level.
  Vector splitting_form(const std::size_t l, const Vector &v,
                        const std::function<Vector(const TheoryLevel &, const Vector &)> &norm_matrix) const
  {
    if (l == 0)
      return norm_matrix(levels[0], v);
    const Vector coarse = step(l, v);
    Vector result = norm_matrix(levels[l], v - prolongated(spaces, coarse, l - 1, l));
    const Vector below = splitting_form(l - 1, coarse, norm_matrix);
    add_scaled(result, 1, transposed_step(l, below - restricted(spaces, result, l, l - 1)));
    return result;
  }

  /// The matrix of |v - Pi_l v|_0^2 times v, for v on the finest level.
  Vector error_form(const std::size_t l, const Vector &v) const
  {
    const std::size_t finest = levels.size() - 1;
    Vector projected = v;
    for (std::size_t k = finest; k > l; --k)
      projected = step(k, projected);
    const Vector weighted_error = levels[finest].mass.matrix * (v - prolongated(spaces, projected, l, finest));
    Vector back = restricted(spaces, weighted_error, finest, l);
    for (std::size_t k = l + 1; k <= finest; ++k)
      back = transposed_step(k, back);
    return weighted_error - back;
  }

private:
  /// That in which the projection is orthogonal.
  const InvertibleMatrix &form(const std::size_t l) const
  {
    return projection == Projection::l2 ? levels[l].mass : levels[l].laplacian;
  }

  const TheoryLevels &levels;
  Levels spaces;
  Projection projection;
  std::vector<SparseMatrixPtr> injections;
};
} // namespace

Range norm_equivalence(const TheoryLevels &levels, EigenvalueFinder &finder)
{
  // The differences of the Q_l are orthogonal projections, so sum_l h_l^2 (Q_l - Q_(l-1)) is the inverse of the
  // form in the denominator.
  const LevelRule rule = bpx_differences_rule(levels.back().level->geometry().scale().number);
  return finder.range(levels.back().space(), levels.back().laplacian.matrix,
                      *make_additive(Hierarchy(spaces_of(levels)), rule, {CoarseMethod::none}));
}

SplittingFigures measure_splitting(const TheoryLevels &levels, const Projection projection,
                                   EigenvalueFinder &finder)
{
  const Projector projector(levels, projection);
  const std::size_t finest = levels.size() - 1;
  const Space &space = levels[finest].space();
  const Operator &laplacian_inverse = *levels[finest].laplacian.inverse;
  const auto range_of_splitting = [&](const auto &norm_matrix)
  {
    return finder.range(space,
                        FunctionOperator([&](const Vector &v, Vector &result)
                                         { result = projector.splitting_form(finest, v, norm_matrix); }),
                        laplacian_inverse);
  };

  SplittingFigures figures{
      range_of_splitting([](const TheoryLevel &level, const Vector &v)
                         { return (1 / (level.h * level.h)) * (level.mass.matrix * v); }),
      range_of_splitting([](const TheoryLevel &level, const Vector &v) { return level.laplacian.matrix * v; }),
      std::vector<double>(levels.size(), 0)};
  for (std::size_t l = 0; l < finest; ++l)
  {
    const FunctionOperator error([&](const Vector &v, Vector &result) { result = projector.error_form(l, v); });
    figures.approximation[l] = std::sqrt(finder.largest(space, error, laplacian_inverse)) / levels[l].h;
  }
  return figures;
}
} // namespace strata
