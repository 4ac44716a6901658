#include <strata/aggregation/basis_function_sum.h>

#include <algorithm>

namespace strata
{
namespace
{
/// This rank's part of the basis functions of one level.
class Basis
{
public:
  explicit Basis(SparseMatrixPtr composite_prolongator)
      : composite(std::move(composite_prolongator)), functions(composite->column_indices().size())
  {
    for (std::size_t i = 0; i < composite->space().local_size(); ++i)
      for (int k = 0, length = composite->row(i).length; k < length; ++k)
        functions[composite->row(i).columns[k]].push_back({i, composite->row(i).values[k]});
    colour();
  }

  /// I_l' r
  Vector inner_products(const Vector &r, const unsigned n_threads) const
  {
    Vector products(functions.size());
#pragma omp parallel for num_threads(n_threads)
    for (std::size_t f = 0; f < functions.size(); ++f)
    {
      double product = 0;
      for (const Value &value : functions[f])
        product += value.value * r[value.node];
      products[f] = product;
    }
    return composite->sum_columns(products);
  }

  /// y += I_l coefficients
  void add_combination(const Vector &coefficients, Vector &y, const unsigned n_threads) const
  {
    const Vector factors = composite->at_columns(coefficients);
#pragma omp parallel num_threads(n_threads)
    for (const std::vector<std::size_t> &disjoint : colours)
    {
#pragma omp for
      for (const std::size_t f : disjoint)
        for (const Value &value : functions[f])
          y[value.node] += factors[f] * value.value;
    }
  }

private:
  struct Value
  {
    std::size_t node;
    double value;
  };

  /// Each colour takes, in order, all remaining functions that do not overlap those it has.
  void colour()
  {
    std::vector<std::size_t> remaining(functions.size());
    std::iota(remaining.begin(), remaining.end(), 0);
    std::vector<std::size_t> last_colour(composite->space().local_size(), 0);
    while (!remaining.empty())
    {
      colours.emplace_back();
      std::vector<std::size_t> postponed;
      for (const std::size_t f : remaining)
      {
        const bool overlaps =
            std::any_of(functions[f].begin(), functions[f].end(),
                        [&](const Value &value) { return last_colour[value.node] == colours.size(); });
        (overlaps ? postponed : colours.back()).push_back(f);
        for (std::size_t v = 0; !overlaps && v < functions[f].size(); ++v)
          last_colour[functions[f][v].node] = colours.size();
      }
      remaining = std::move(postponed);
    }
  }

  SparseMatrixPtr composite;
  std::vector<std::vector<Value>> functions;
  std::vector<std::vector<std::size_t>> colours;
};

class BasisFunctionSum final : public Preconditioner
{
public:
  BasisFunctionSum(const std::vector<std::shared_ptr<const MatrixLevel>> &matrix_levels,
                   std::vector<LevelScaling> scalings, const unsigned n_threads)
      : levels(matrix_levels.begin(), matrix_levels.end()), scalings(std::move(scalings)), n_threads(n_threads)
  {
    SparseMatrixPtr composite;
    for (std::size_t k = levels.size() - 1; k > 0 && levels[k - 1]->space().n_unknowns() > 0; --k)
    {
      composite =
          composite ? product(*composite, *matrix_levels[k]->prolongation()) : matrix_levels[k]->prolongation();
      bases.emplace_back(k - 1, Basis(composite));
    }
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    scalings.back().apply(residual, result);
    for (const auto &[k, basis] : bases)
    {
      Vector coefficients = levels[k]->space().zeros();
      scalings[k].apply(basis.inner_products(residual, n_threads), coefficients);
      basis.add_combination(coefficients, result, n_threads);
    }
  }

  unsigned n_levels() const override { return count_occupied(levels); }

private:
  Levels levels;
  std::vector<LevelScaling> scalings;
  unsigned n_threads;
  std::vector<std::pair<std::size_t, Basis>> bases;
};
} // namespace

BasisFunctionHierarchy::BasisFunctionHierarchy(const AggregationLevels &levels, const unsigned n_threads)
    : Hierarchy(levels.as_levels()), matrix_levels(levels.levels), n_threads(n_threads)
{
}

std::unique_ptr<Preconditioner> BasisFunctionHierarchy::additive_sum(std::vector<LevelScaling> scalings) const
{
  check_scalings(levels(), scalings);
  return std::make_unique<BasisFunctionSum>(matrix_levels, std::move(scalings), n_threads);
}
} // namespace strata
