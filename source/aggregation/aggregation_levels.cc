#include <strata/aggregation/aggregation_levels.h>

#include <strata/aggregation/prolongators.h>
#include <strata/algebra/builders.h>
#include <strata/base/errors.h>

#include <algorithm>

namespace strata
{
namespace
{
SparseMatrixPtr diagonal_matrix(const std::shared_ptr<const Partition> &partition, const Vector &entries)
{
  MatrixBuilder builder(partition, partition);
  for (GlobalIndex i = 0; i < static_cast<GlobalIndex>(entries.size()); ++i)
    builder.insert({partition->first() + i, partition->first() + i, entries[i]});
  return builder.finish();
}

/// Adds levels from the finest down.
class LevelStack
{
public:
  LevelStack(const SparseMatrixPtr &finest, const bool is_model_problem)
      : matrix(finest),
        gram(
            [finest, is_model_problem] {
              return diagonal_matrix(finest->rows(),
                                     is_model_problem ? finest->space().constant(1) : finest->diagonal());
            }),
        result{{}, {}, {}, is_model_problem}
  {
  }

  const SparseMatrix &coarsest() const { return *matrix; }

  void coarsen(Aggregates aggregates, const SparseMatrixPtr &prolongator)
  {
    push(std::move(aggregates), prolongator);
    matrix = galerkin_product(*matrix, *prolongator);
    gram = lazy_galerkin_product(gram, prolongator);
    const Vector diagonal = matrix->diagonal();
    if (matrix->space().communicator().any(
            std::any_of(diagonal.begin(), diagonal.end(), [](const double energy) { return !(energy > 0); })))
      throw NotPositiveDefinite("a coarse basis function has no positive energy.");
  }

  AggregationLevels finish()
  {
    push({}, nullptr);
    return std::move(result);
  }

private:
  void push(Aggregates aggregates, const SparseMatrixPtr &prolongator)
  {
    result.levels.insert(
        result.levels.begin(),
        std::make_shared<MatrixLevel>(matrix->rows(), Lazy<SparseMatrix>::of(matrix), prolongator, nullptr));
    result.aggregates.insert(result.aggregates.begin(), std::move(aggregates));
    result.grams.insert(result.grams.begin(), gram);
  }

  SparseMatrixPtr matrix;
  Lazy<SparseMatrix> gram;
  AggregationLevels result;
};
} // namespace

double AggregationLevels::operator_complexity() const
{
  double n_entries = 0;
  for (const auto &level : levels)
    n_entries += static_cast<double>(level->stiffness().n_entries());
  return n_entries / static_cast<double>(levels.back()->stiffness().n_entries());
}

AggregationLevels coarsen_graph(const SparseMatrixPtr &matrix, const GraphSettings &settings)
{
  LevelStack stack(matrix, false);
  for (std::uint64_t n = matrix->space().n_unknowns(); n > settings.coarsest_size;
       n = stack.coarsest().space().n_unknowns())
  {
    const Strength strength(stack.coarsest(), settings.strength_threshold);
    Aggregates aggregates = aggregate_graph(stack.coarsest(), strength);
    // Aggregates stay within a rank, so coarsening stalls near one unknown for each. A single aggregate of a
    // singular matrix would be its kernel.
    const std::uint64_t n_coarse = aggregates.coarse->n_unknowns();
    if (5 * n_coarse > 4 * n || (settings.is_singular && n_coarse < 2))
      break;
    const SparseMatrixPtr prolongator = filtered_prolongator(stack.coarsest(), aggregates, strength);
    stack.coarsen(std::move(aggregates), prolongator);
  }
  return stack.finish();
}

AggregationLevels coarsen_blocks(const SparseMatrixPtr &matrix, std::vector<GridPosition> positions, int side)
{
  const double lambda = gershgorin_bound(*matrix);
  LevelStack stack(matrix, true);
  while (side > 1)
  {
    Aggregates aggregates = aggregate_blocks(positions, side, matrix->space().communicator());
    side /= 3;
    positions.clear();
    for (GlobalIndex block = aggregates.coarse->first(); aggregates.coarse->owns(block); ++block)
      positions.push_back({block % side, block / side});
    const SparseMatrixPtr prolongator = plain_prolongator(stack.coarsest(), aggregates, lambda);
    stack.coarsen(std::move(aggregates), prolongator);
  }
  return stack.finish();
}
} // namespace strata
