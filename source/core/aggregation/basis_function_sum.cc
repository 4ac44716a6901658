#include "aggregation/sa_bpx.h"

#include "base/ranges.h"

namespace strata
{
namespace
{
/// This rank's part of a column of I_l.
struct BasisFunction
{
  double product_with(const Vector &r) const
  {
    double sum = 0;
    for (std::size_t k = 0; k < nodes.size(); ++k)
      sum += values[k] * r[nodes[k]];
    return sum;
  }

  void add_multiple(const double factor, Vector &y) const
  {
    for (std::size_t k = 0; k < nodes.size(); ++k)
      y[nodes[k]] += factor * values[k];
  }

  /// The position of its level, and its own among the local columns of I_l.
  std::size_t level, column;
  /// Its entry of S_l, if its task needs no other. That is not so if S_l is not diagonal, or if another rank has a
  /// part of it.
  std::optional<double> weight;
  std::vector<int> nodes = {};
  std::vector<double> values = {};
};

class BasisFunctionSum final : public Preconditioner
{
public:
  BasisFunctionSum(const std::vector<std::shared_ptr<const MatrixLevel>> &matrix_levels,
                   std::vector<LevelScaling> level_scalings, const unsigned n_threads)
      : levels(matrix_levels.begin(), matrix_levels.end()),
        scalings(std::move(level_scalings)),
        n_threads(n_threads),
        waiting_levels(levels.size()),
        products(levels.size()),
        sums(n_threads - 1, levels.back()->space().zeros())
  {
    SparseMatrixPtr composite;
    for (std::size_t k = levels.size() - 1; k > 0 && levels[k - 1]->space().n_unknowns() > 0; --k)
    {
      composite =
          composite ? product(*composite, *matrix_levels[k]->prolongation()) : matrix_levels[k]->prolongation();
      add_functions(k - 1, composite);
    }
    share_out();
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    scalings.back().apply(residual, result);
    run_tasks(result,
              [&](const BasisFunction &function, Vector &y)
              {
                const double product = function.product_with(residual);
                if (function.weight)
                  function.add_multiple(*function.weight * product, y);
                else
                  products[function.level][function.column] = product;
              });
    if (any_of(waiting_levels, [](const SparseMatrixPtr &level) { return level != nullptr; }))
      finish_waiting_tasks(result);
    for (Vector &sum : sums)
    {
      add_scaled(result, 1, sum);
      std::fill(sum.begin(), sum.end(), 0);
    }
  }

  unsigned n_levels() const override { return count_occupied(levels); }

private:
  void add_functions(const std::size_t level, const SparseMatrixPtr &composite)
  {
    const std::size_t first = functions.size(), n = composite->n_local_columns();
    const Vector n_holders = composite->at_columns(composite->sum_columns(Vector(n, 1)));
    const Vector weights = scalings[level].general ? Vector() : composite->at_columns(scalings[level].weights);
    bool waits = false;
    for (std::size_t column = 0; column < n; ++column)
    {
      const bool is_alone = !weights.empty() && n_holders[column] == 1;
      functions.push_back({level, column, is_alone ? std::optional(weights[column]) : std::nullopt});
      waits = waits || !is_alone;
    }
    for (std::size_t i = 0; i < composite->space().local_size(); ++i)
      for (int k = 0, length = composite->row(i).length; k < length; ++k)
      {
        BasisFunction &function = functions[first + composite->row(i).columns[k]];
        function.nodes.push_back(static_cast<int>(i));
        function.values.push_back(composite->row(i).values[k]);
      }
    if (composite->space().communicator().any(waits))
      waiting_levels[level] = composite;
    products[level] = Vector(n, 0);
  }

  /// Each thread gets a range of functions, with about the same number of values in all.
  void share_out()
  {
    std::size_t total = 0, so_far = 0;
    for (const BasisFunction &function : functions)
      total += function.nodes.size();
    starts.assign(n_threads + 1, functions.size());
    for (std::size_t f = 0, thread = 0; f < functions.size(); so_far += functions[f++].nodes.size())
      for (; thread < n_threads && so_far * n_threads >= total * thread; ++thread)
        starts[thread] = f;
  }

  /// The paper adds to y in a critical section. A sum for each further thread needs no lock, and rounds alike in
  /// every run.
  template <typename Task>
  void run_tasks(Vector &result, const Task &task) const
  {
#pragma omp parallel for num_threads(n_threads)
    for (unsigned thread = 0; thread < n_threads; ++thread)
      for (std::size_t f = starts[thread]; f < starts[thread + 1]; ++f)
        task(functions[f], thread == 0 ? result : sums[thread - 1]);
  }

  void finish_waiting_tasks(Vector &result) const
  {
    std::vector<Vector> factors(levels.size());
    for (std::size_t k = 0; k < levels.size(); ++k)
      if (const SparseMatrixPtr &composite = waiting_levels[k])
      {
        Vector coefficients = levels[k]->space().zeros();
        scalings[k].apply(composite->sum_columns(products[k]), coefficients);
        factors[k] = composite->at_columns(coefficients);
      }
    run_tasks(result,
              [&](const BasisFunction &function, Vector &y)
              {
                if (!function.weight)
                  function.add_multiple(factors[function.level][function.column], y);
              });
  }

  Levels levels;
  std::vector<LevelScaling> scalings;
  unsigned n_threads;
  /// Those of all coarse levels, and the first of each thread.
  std::vector<BasisFunction> functions;
  std::vector<std::size_t> starts;
  /// I_l, for the levels on which some task waits for others, and the inner products that those tasks have found.
  std::vector<SparseMatrixPtr> waiting_levels;
  mutable std::vector<Vector> products;
  mutable std::vector<Vector> sums;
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
