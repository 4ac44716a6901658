#include <strata/aggregation/aggregation_levels.h>

#include "aggregation/near_null_space.h"
#include "aggregation/prolongators.h"
#include "base/ranges.h"

#include <strata/base/errors.h>

#include <cmath>

namespace strata
{
namespace
{
SparseMatrixPtr diagonal_matrix(const std::shared_ptr<const Partition> &partition, const Vector &entries)
{
  LocalRows rows{Buffer<int>(entries.size() + 1), Buffer<int>(entries.size()), {entries.begin(), entries.end()}};
  std::iota(rows.starts.begin(), rows.starts.end(), 0);
  std::iota(rows.columns.begin(), rows.columns.end(), 0);
  return std::make_shared<SparseMatrix>(partition, partition, std::move(rows), std::vector<GlobalIndex>());
}

/// A piece that nothing holds ends up as an unknown without neighbours, whose entry is rounding noise. It gets the
/// energy that it would have if its fine unknowns were not coupled, so that it does next to nothing.
SparseMatrixPtr with_lone_pieces_held(const SparseMatrixPtr &coarse, const SparseMatrix &fine,
                                      const SparseMatrix &prolongator)
{
  const Vector &diagonal = fine.diagonal_entries();
  const Vector &energies = coarse->diagonal_entries();
  const double suspect = 1e-8 * std::max(fine.space().largest(diagonal), 1.0);
  if (!fine.space().communicator().any(any_of(energies, [&](const double energy) { return energy < suspect; })))
    return coarse;
  Vector squares(prolongator.n_local_columns(), 0);
  for (std::size_t i = 0; i < diagonal.size(); ++i)
    for (int k = 0, n = prolongator.row(i).length; k < n; ++k)
      squares[prolongator.row(i).columns[k]] += diagonal[i] * std::pow(prolongator.row(i).values[k], 2);
  Vector shifts = prolongator.sum_columns(squares);
  for (std::size_t i = 0; i < shifts.size(); ++i)
    shifts[i] = std::abs(energies[i]) <= 1e-11 * shifts[i] ? shifts[i] : 0;
  return coarse->space().largest(shifts) > 0 ? shifted_matrix(*coarse, shifts) : coarse;
}

/// Adds levels from the finest down.
class LevelStack
{
public:
  LevelStack(const SparseMatrixPtr &finest, const bool is_model_problem, const bool may_have_kernel)
      : may_have_kernel(may_have_kernel),
        matrix(finest),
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
    const SparseMatrixPtr coarse = galerkin_product(*matrix, *prolongator);
    matrix = may_have_kernel ? with_lone_pieces_held(coarse, *matrix, *prolongator) : coarse;
    gram = lazy_galerkin_product(gram, prolongator);
    const Vector &diagonal = matrix->diagonal_entries();
    if (matrix->space().communicator().any(any_of(diagonal, [](const double energy) { return !(energy > 0); })))
      throw NotPositiveDefinite("a coarse basis function has no positive energy.");
  }

  AggregationLevels finish()
  {
    // A direct solver would divide by the rounding errors of a kernel. This shift lies above those, and mostly
    // below all else.
    if (may_have_kernel)
      matrix = shifted_matrix(*matrix, 1e-11 * matrix->diagonal());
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

  bool may_have_kernel;
  SparseMatrixPtr matrix;
  Lazy<SparseMatrix> gram;
  AggregationLevels result;
};

/// For a matrix that nearly annihilates the constants.
Coarsening coarsen_unknowns(const SparseMatrix &matrix, const GraphSettings &settings)
{
  const Strength strength(matrix, settings.strength_threshold, settings.is_for_gauss_seidel);
  Coarsening step{aggregate_graph(matrix, strength)};
  // A single aggregate of a singular matrix would be its kernel.
  const std::uint64_t n_coarse = step.aggregates.coarse->n_unknowns();
  if (is_headway(matrix.space().n_unknowns(), n_coarse) && (!settings.is_singular || n_coarse > 1))
    step.prolongator = (settings.is_for_gauss_seidel ? lean_prolongator
                                                     : filtered_prolongator)(matrix, step.aggregates, strength);
  return step;
}

/// With V = diag(v), V A V nearly annihilates the constants. The next level has its scales.
Coarsening coarsen_rescaled(const SparseMatrix &matrix, const Vector &v, const GraphSettings &settings)
{
  Coarsening step = coarsen_unknowns(*scaled_matrix(matrix, v, v), settings);
  if (step.prolongator)
    step.prolongator = scaled_matrix(*step.prolongator, v, step.aggregates.coarse->constant(1));
  return step;
}

Coarsening coarsen_finest(const SparseMatrix &matrix, const GraphSettings &settings)
{
  if (settings.lumped_matrix)
    return coarsen_unknowns(*settings.lumped_matrix, settings);
  const NearNullSpace &given = settings.near_null_space;
  if (given.vectors.empty())
  {
    const std::optional<Vector> v = find_rescaled_constant(matrix);
    return v ? coarsen_rescaled(matrix, *v, settings) : coarsen_unknowns(matrix, settings);
  }
  const Vector &first = given.vectors.front();
  if (matrix.space().communicator().any(given.vectors.size() > 1 || !given.nodes.empty() ||
                                        boost::count(first, 0.0) > 0))
    return coarsen_nodes(matrix, given, settings.strength_threshold);
  return coarsen_rescaled(matrix, (1 / matrix.space().largest(first)) * first, settings);
}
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
  LevelStack stack(matrix, false, settings.may_have_kernel);
  NearNullSpace of_level;
  while (stack.coarsest().space().n_unknowns() > settings.coarsest_size)
  {
    const SparseMatrix &fine = stack.coarsest();
    Coarsening step = &fine == matrix.get()      ? coarsen_finest(fine, settings)
                      : of_level.vectors.empty() ? coarsen_unknowns(fine, settings)
                                                 : coarsen_nodes(fine, of_level, settings.strength_threshold);
    if (!step.prolongator)
      break;
    if (settings.remembers_patterns)
      step.prolongator->remember_patterns();
    of_level = std::move(step.near_null_space);
    stack.coarsen(std::move(step.aggregates), step.prolongator);
  }
  return stack.finish();
}

AggregationLevels coarsen_again(const SparseMatrixPtr &matrix, const std::vector<SparseMatrixPtr> &prolongators,
                                const GraphSettings &settings)
{
  LevelStack stack(matrix, false, settings.may_have_kernel);
  for (auto prolongator = prolongators.rbegin(); prolongator != prolongators.rend(); ++prolongator)
    stack.coarsen({}, *prolongator);
  return stack.finish();
}

AggregationLevels coarsen_blocks(const SparseMatrixPtr &matrix, std::vector<GlobalIndex> places, int side,
                                 const unsigned dimension)
{
  double lambda = gershgorin_bound(*matrix);
  LevelStack stack(matrix, true, false);
  while (side > 1)
  {
    Aggregates aggregates = aggregate_blocks(places, side, dimension, matrix->space().communicator());
    side /= 3;
    places.resize(aggregates.coarse->local_size());
    std::iota(places.begin(), places.end(), aggregates.coarse->first());
    const SparseMatrixPtr prolongator = plain_prolongator(stack.coarsest(), aggregates, lambda);
    stack.coarsen(std::move(aggregates), prolongator);
    // Smoothing divides the bound by 9, and a column of the tentative prolongator has 3^d ones.
    lambda *= std::pow(3, dimension) / 9;
  }
  return stack.finish();
}
} // namespace strata
