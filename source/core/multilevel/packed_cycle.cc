#include "multilevel/packed_methods.h"
#include "multilevel/packed_preconditioner.h"

#include <strata/algebra/chebyshev.h>

#include <cmath>

namespace strata
{
/// It holds for a matrix with this hash of its pattern, of which these rows are smoothed.
struct SmoothingOrder
{
  std::uint64_t of_matrix;
  std::vector<bool> is_smoothed;
  RowOrder order;
};

namespace
{
/// None for Gauss-Seidel.
using Polynomial = std::vector<ChebyshevPolynomial::Step>;

template <typename Number>
class PackedCycle final : public PackedPreconditioner<Number>
{
public:
  PackedCycle(const std::vector<LevelPlan> &plans, const std::vector<Polynomial> &polynomials,
              const std::shared_ptr<const Operator> &inverse)
      : PackedPreconditioner<Number>(plans, inverse),
        polynomials(polynomials),
        residuals(this->packed.b.size(), 0),
        updates(polynomials.back().empty() ? 0 : residuals.size(), 0)
  {
  }

private:
  using Slice = Lanes<Number>;
  using Stage = PackedLevel<Number>;

  void run() const override
  {
    PackedLevels<Number> &all = this->packed;
    const std::size_t lowest = this->solves_coarsest() ? 1 : 0;
    for (std::size_t l = all.levels.size(); l-- > lowest;)
    {
      const Stage &level = all.levels[l];
      std::fill(&all.x[0] + level.place_of(level.n_smoothed_slices), &all.x[0] + level.place_of(level.n_slices),
                0);
      if (polynomials[l].empty())
        sweep_forward(level);
      else
      {
        smooth(level, polynomials[l], true);
        find_residual(level);
      }
      if (l > 0)
        all.restrict(l, residuals.data());
    }
    if (this->solves_coarsest())
      this->solve_coarsest();
    for (std::size_t l = lowest; l < all.levels.size(); ++l)
    {
      all.prolongate(l, [x = all.x.data()](const std::size_t place) { return Slice::load(x + place); });
      if (polynomials[l].empty())
        sweep_backward(all.levels[l]);
      else
        smooth(all.levels[l], polynomials[l], false);
    }
  }

  /// y -= Gx
  void subtract_across_ranks(const Stage &level, Number *y) const
  {
    Number *x = this->packed.x.data();
    level.ghosts->fill(x);
    for (const auto &[row, column, value] : level.across_ranks)
      y[row] -= value * x[column];
  }

  /// From x = 0. It solves (I + L) x = b, which leaves the residual -Ux. So both together cost one pass over A.
  void sweep_forward(const Stage &level) const
  {
    const Number *b = this->packed.b.data();
    Number *x = this->packed.x.data();
    Number *r = residuals.data();
    for (std::size_t s = 0, place = level.first; s < level.n_slices; ++s, place += slice_height)
      (Slice::load(b + place) - level.lower.times(s, x)).store((s < level.n_smoothed_slices ? x : r) + place);
    for (std::size_t s = 0, place = level.first; s < level.n_smoothed_slices; ++s, place += slice_height)
      (Slice{} - level.upper.times(s, x)).store(r + place);
    subtract_across_ranks(level, r);
  }

  void sweep_backward(const Stage &level) const
  {
    Number *b = this->packed.b.data();
    Number *x = this->packed.x.data();
    subtract_across_ranks(level, b);
    for (std::size_t s = level.n_smoothed_slices; s-- > 0;)
      (Slice::load(b + level.place_of(s)) - level.lower.template times<-1>(s, x) -
       level.upper.template times<-1>(s, x))
          .store(x + level.place_of(s));
  }

  void find_residual(const Stage &level) const
  {
    const Number *b = this->packed.b.data();
    const Number *x = this->packed.x.data();
    for (std::size_t s = 0, place = level.first; s < level.n_slices; ++s, place += slice_height)
      (Slice::load(b + place) - Slice::load(x + place) - level.lower.times(s, x) - level.upper.times(s, x))
          .store(residuals.data() + place);
    subtract_across_ranks(level, residuals.data());
  }

  void smooth(const Stage &level, const Polynomial &steps, bool is_from_zero) const
  {
    Number *x = this->packed.x.data();
    for (const ChebyshevPolynomial::Step &step : steps)
    {
      if (!is_from_zero)
        find_residual(level);
      const Number *r = is_from_zero ? this->packed.b.data() : residuals.data();
      const auto of_update = static_cast<Number>(step.of_update);
      const auto of_residual = static_cast<Number>(step.of_residual);
      for (std::size_t i = level.first, end = level.place_of(level.n_smoothed_slices); i < end; ++i)
      {
        updates[i] = of_residual * r[i] + (of_update == 0 ? 0 : of_update * updates[i]);
        x[i] = updates[i] + (is_from_zero ? 0 : x[i]);
      }
      is_from_zero = false;
    }
  }

  std::vector<Polynomial> polynomials;
  mutable Buffer<Number> residuals, updates;
};

std::shared_ptr<const RowOrder> smoothing_order(const MatrixLevel &level)
{
  const Vector *mask = level.scope() != nullptr ? &level.scope()->inside : nullptr;
  SparseMatrix::Findings *findings = level.prolongation() ? level.prolongation()->findings() : nullptr;
  if (findings == nullptr)
    return std::make_shared<RowOrder>(order_for_smoothing(level.stiffness(), mask));
  std::vector<bool> is_smoothed =
      mask != nullptr ? std::vector<bool>(mask->begin(), mask->end()) : std::vector<bool>();
  std::shared_ptr<const SmoothingOrder> &known = findings->order;
  if (!known || known->of_matrix != level.stiffness().pattern_hash() || known->is_smoothed != is_smoothed)
    known = std::make_shared<SmoothingOrder>(SmoothingOrder{
        level.stiffness().pattern_hash(), std::move(is_smoothed), order_for_smoothing(level.stiffness(), mask)});
  return {known, &known->order};
}

/// 1 / sqrt(a_ii). Between ranks Gauss-Seidel is a Jacobi step, which converges for certain only if the rows that
/// are strongly coupled across get a larger diagonal (Baker, Falgout, Kolev and Yang, 2011).
Vector smoother_scales(const SparseMatrix &matrix, const bool is_gauss_seidel)
{
  Vector scales = inverse_roots(matrix.diagonal());
  if (!is_gauss_seidel || matrix.space().communicator().size() == 1)
    return scales;
  const Vector of_column = matrix.at_columns(scales);
  for (const int i : matrix.border_rows())
  {
    const SparseRow row = matrix.row(i);
    double across = 0;
    for (int k = 0; k < row.length; ++k)
      if (const std::size_t j = row.columns[k]; j >= scales.size())
        across += std::abs(row.values[k]) * of_column[i] * of_column[j];
    scales[i] /= std::sqrt(std::max(1.0, 0.5 + 0.75 * across));
  }
  return scales;
}
} // namespace

std::unique_ptr<Preconditioner> make_packed_cycle(const Levels &levels, std::unique_ptr<Operator> inverse,
                                                  const Smoothing &smoothing, const PrecisionPolicy &policy)
{
  const bool is_gauss_seidel = smoothing.smoother == Smoother::gauss_seidel;
  std::vector<LevelPlan> plans;
  std::vector<Polynomial> polynomials;
  for (const auto &any_level : levels)
  {
    const MatrixLevel &level = *any_level->sparse();
    const SparseMatrix &matrix = level.stiffness();
    const bool is_solved = plans.empty() && inverse;
    plans.push_back(
        {&level,
         is_solved ? std::make_shared<RowOrder>(order_by_length(matrix.local_rows())) : smoothing_order(level),
         smoother_scales(matrix, is_gauss_seidel), !is_solved});
    polynomials.push_back(is_solved || is_gauss_seidel ? Polynomial()
                                                       : smoothing_polynomial(matrix, smoothing.degree).steps());
  }
  return make_packed<PackedCycle>(policy, plans, polynomials, std::shared_ptr<const Operator>(std::move(inverse)));
}
} // namespace strata
