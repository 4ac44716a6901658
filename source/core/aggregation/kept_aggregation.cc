#include "aggregation/kept_aggregation.h"

#include "aggregation/aggregation_cycle.h"
#include "base/ranges.h"

#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
namespace
{
/// For every fifth row, its largest pull and the mean diagonal entry of its neighbours, as shares of its own.
std::vector<float> fingerprint_of(const SparseMatrix &matrix)
{
  const Vector &diagonal = matrix.diagonal_entries();
  const Vector of_column = matrix.at_columns(diagonal);
  std::vector<float> marks;
  for (std::size_t i = 0; i < diagonal.size(); i += 5)
  {
    const SparseRow row = matrix.row(i);
    double lowest = 0;
    double neighbours = 0;
    for (int k = 0; k < row.length; ++k)
    {
      lowest = std::min(lowest, row.values[k]);
      neighbours += of_column[row.columns[k]];
    }
    marks.push_back(static_cast<float>(-lowest / diagonal[i]));
    marks.push_back(static_cast<float>(neighbours / (row.length * diagonal[i])));
  }
  return marks;
}

/// A smooth factor on the coefficient leaves the prolongators as good as they were. A new jump or direction does
/// not.
bool is_alike(const std::vector<float> &before, const std::vector<float> &now, const Communicator &communicator)
{
  constexpr float factor = 1.6F;
  bool differs = false;
  for (std::size_t k = 0; k < now.size(); ++k)
    differs = differs || now[k] > factor * before[k] + 0.01F || before[k] > factor * now[k] + 0.01F;
  return !communicator.any(differs);
}
} // namespace

AggregationLevels KeptAggregation::coarsen(const SparseMatrixPtr &matrix, const bool is_singular)
{
  std::vector<float> marks = fingerprint_of(*matrix);
  const Communicator &communicator = matrix->space().communicator();
  has_kept_levels = !prolongators.empty() && is_singular == settings.is_singular &&
                    !communicator.any(matrix->pattern_hash() != pattern) &&
                    is_alike(fingerprint, marks, communicator);
  settings.is_singular = is_singular;
  if (has_kept_levels)
    boost::for_each(prolongators, std::mem_fn(&SparseMatrix::remember_patterns));
  AggregationLevels levels =
      has_kept_levels
          ? coarsen_again(matrix, prolongators, settings)
          : coarsen_graph(matrix, settings.is_for_gauss_seidel ? for_gauss_seidel(settings, *matrix) : settings);
  if (!has_kept_levels)
  {
    fingerprint = std::move(marks);
    pattern = matrix->pattern_hash();
    prolongators.clear();
    for (std::size_t l = 1; l < levels.levels.size(); ++l)
      prolongators.push_back(levels.levels[l]->prolongation());
  }
  return levels;
}

std::unique_ptr<Preconditioner> KeptAggregation::make_method(const AggregationLevels &levels,
                                                             const Precision precision) const
{
  const Hierarchy hierarchy(levels.as_levels(), {precision});
  const CoarseSolver coarse_solver = for_last_level({CoarseMethod::automatic, settings.is_singular});
  std::unique_ptr<Preconditioner> method =
      settings.is_for_gauss_seidel ? make_smoothed_cycle(hierarchy, coarse_solver, {Smoother::gauss_seidel})
                                   : make_additive(hierarchy, mds_scaling, coarse_solver);
  if (method)
    method->known_complexity = levels.operator_complexity();
  return method;
}
} // namespace strata
