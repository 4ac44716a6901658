#pragma once

#include <strata/aggregation/aggregates.h>
#include <strata/multilevel/matrix_level.h>

namespace strata
{
/// Levels made from a matrix by smoothed aggregation, coarsest first like all levels. The literature counts them
/// the other way, with l = 1 for the finest, and writes I_l for the prolongation from level l to the finest.
struct AggregationLevels
{
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  /// Of each level's unknowns. The coarsest has none.
  std::vector<Aggregates> aggregates;
  /// The inner product x'Wy in which BPX projects is the Euclidean one for the model problem, and else has
  /// W = diag(A). These are the Gram matrices I_l' W I_l.
  std::vector<Lazy<SparseMatrix>> grams;
  bool is_model_problem;

  Levels as_levels() const { return {levels.begin(), levels.end()}; }

  /// The entries of all level matrices over those of the finest.
  double operator_complexity() const;
};

struct GraphSettings
{
  double strength_threshold = 0.48;
  /// Coarsening ends at or below this many unknowns, or where it makes no more headway.
  std::uint64_t coarsest_size = 1000;
  /// The matrix has the constants as its kernel.
  bool is_singular = false;
};

/// For any symmetric positive definite matrix. If all unknowns of a level are isolated, an empty level follows it.
AggregationLevels coarsen_graph(const SparseMatrixPtr &matrix, const GraphSettings &settings);

/// The model of Frankova, Mandel and Vanek, for a square grid with 3^(L-1) unknowns a side: blocks of 3 x 3 down
/// to one unknown, each level smoothed with the Gershgorin bound of the finest matrix.
AggregationLevels coarsen_blocks(const SparseMatrixPtr &matrix, std::vector<GridPosition> positions, int side);
} // namespace strata
