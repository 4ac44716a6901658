#include "given_matrix/given_levels.h"

#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
namespace
{
/// 1 at the nodes that the level below lacks. A node that it has only takes over its own value.
Vector new_nodes_of(const MatrixLevel &level, const std::size_t number)
{
  Vector is_new = level.space().constant(1);
  if (!level.prolongation())
    return is_new;
  constexpr double rounding = 1e-6;
  const SparseMatrix &prolongation = *level.prolongation();
  Vector n_heirs(prolongation.n_local_columns(), 0);
  for (std::size_t i = 0; i < is_new.size(); ++i)
  {
    const SparseRow row = prolongation.row(i);
    const double *end = row.values + row.length;
    const double *one = std::find_if(row.values, end, [](const double x) { return std::abs(x - 1) < rounding; });
    if (one != end && std::count_if(row.values, end, [](const double x) { return std::abs(x) > rounding; }) == 1)
    {
      is_new[i] = 0;
      ++n_heirs[row.columns[one - row.values]];
    }
  }
  if (level.space().communicator().any(
          !all_of(prolongation.sum_columns(n_heirs), [](const double n) { return n == 1; })))
    throw InputError("hb needs nested nodes: each column of prolongation " + std::to_string(number - 1) +
                     " must have just one row whose only entry is a 1 there.");
  return is_new;
}
} // namespace

std::unique_ptr<Preconditioner> GivenLevels::make_method(const LinearSystem &system) const
{
  Levels levels(prolongations.size() + 1);
  Lazy<SparseMatrix> matrix = Lazy<SparseMatrix>::of(system.sparse_matrix());
  for (std::size_t l = prolongations.size(); l > 0; --l)
  {
    const SparseMatrixPtr &prolongation = prolongations[l - 1];
    levels[l] = std::make_shared<MatrixLevel>(prolongation->rows(), matrix, prolongation, nullptr);
    matrix = lazy_galerkin_product(matrix, prolongation);
  }
  levels.front() = std::make_shared<MatrixLevel>(
      prolongations.empty() ? matrix->rows() : prolongations.front()->columns(), matrix, nullptr, nullptr);
  Hierarchy hierarchy(levels);
  hierarchy.is_singular = system.is_singular();
  const CoarseSolver coarse_solver{method.coarse_method};
  if (method.name == LevelMethod::Name::v_cycle)
    return make_v_cycle(hierarchy, coarse_solver, 2);
  const auto weighted = [&](const Level &level)
  {
    const std::size_t l =
        boost::find_if(levels, [&](const auto &one) { return one.get() == &level; }) - levels.begin();
    return LevelScaling(method.weights[l] * (method.name == LevelMethod::Name::hb
                                                 ? new_nodes_of(*level.sparse(), l)
                                                 : level.space().constant(1)));
  };
  return make_additive(hierarchy, method.name == LevelMethod::Name::mds ? LevelRule(mds_scaling) : weighted,
                       coarse_solver);
}
} // namespace strata
