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

/// The vectors of low energy, which the coarse levels must be able to represent. For elasticity they are the rigid
/// motions. If nothing is given, there is one: the constant, or what takes its place if the unknowns are rescaled.
struct NearNullSpace
{
  /// Each has an entry for each of this rank's unknowns.
  std::vector<Vector> vectors = {};
  /// The node of each of those, counted from 0 on each rank. The unknowns of a node are aggregated together. If it
  /// is empty on all ranks, each unknown is a node.
  std::vector<int> nodes = {};
};

struct GraphSettings
{
  double strength_threshold = 0.48;
  /// Coarsening ends at or below this many unknowns, or where it makes no more headway.
  std::uint64_t coarsest_size = 1000;
  /// The matrix has the constants as its kernel.
  bool is_singular = false;
  /// It may have any other kernel, such as the constants on each of several pieces.
  bool may_have_kernel = false;
  /// The levels are for a cycle with Gauss-Seidel. That smooths so well that larger aggregates and a leaner
  /// prolongator will do.
  bool is_for_gauss_seidel = false;
  NearNullSpace near_null_space = {};
  /// The prolongators keep what makes coarsen_again() faster.
  bool remembers_patterns = false;
  /// If there is one, the first aggregates and their prolongator come from it. See LinearSystem::lumped_matrix().
  SparseMatrixPtr lumped_matrix = nullptr;
};

/// For any symmetric positive definite matrix. If all unknowns of a level are isolated, an empty level follows it.
AggregationLevels coarsen_graph(const SparseMatrixPtr &matrix, const GraphSettings &settings);

/// The levels of a matrix with new values, on the prolongators of earlier levels, coarsest first. Collective.
AggregationLevels coarsen_again(const SparseMatrixPtr &matrix, const std::vector<SparseMatrixPtr> &prolongators,
                                const GraphSettings &settings);

/// The model of Frankova, Mandel and Vanek, for a grid with 3^(L-1) unknowns a side: blocks of three a side, down
/// to one unknown. Each level is smoothed with the Gershgorin bound of the finest matrix, scaled to its mesh size.
/// The places are as for aggregate_blocks().
AggregationLevels coarsen_blocks(const SparseMatrixPtr &matrix, std::vector<GlobalIndex> places, int side,
                                 unsigned dimension);
} // namespace strata
