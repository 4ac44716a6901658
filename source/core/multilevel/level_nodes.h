#pragma once

#include "multilevel/local_levels.h"

namespace strata
{
/// Which nodes each of the local levels has, and the prolongations between them. Levels are counted from the
/// coarsest here. All functions but on_level() are collective.
class LevelNodes
{
public:
  LevelNodes(const Genealogy &genealogy, const SparseMatrix &stiffness, unsigned coarsest);

  /// Whether another matrix would give the same levels.
  bool suits(const SparseMatrix &stiffness) const;

  std::vector<LevelScope> scopes(const SparseMatrix &stiffness) const;

  /// The blocks of P_l' A P_l on the nodes of each level.
  std::vector<SparseMatrixPtr> galerkin_blocks(const SparseMatrixPtr &matrix) const;

  Vector on_level(std::size_t l, const Vector &values) const;

  /// P_l' x on the nodes of each level.
  std::vector<Vector> restrictions(const Vector &x) const;

  /// The level that each node is new on.
  std::vector<int> birth;
  /// The positions of each level's nodes among this rank's.
  std::vector<std::vector<int>> nodes;
  std::vector<std::shared_ptr<const Partition>> partitions;
  std::vector<SparseMatrixPtr> prolongations;

private:
  class ColumnNumbers;

  /// The last levels, raised until each node meets all its neighbours.
  std::vector<int> reaching_neighbours(const SparseMatrix &stiffness) const;

  SparseMatrixPtr make_prolongation(std::size_t l, const SparseMatrix &parents, ColumnNumbers &numbers) const;
  SparseMatrixPtr make_block(std::size_t l, const SparseMatrix &matrix, const std::vector<int> &last_of_column,
                             const SparseMatrixPtr &from_above, ColumnNumbers &numbers) const;

  std::shared_ptr<const Partition> all;
  bool counts_zero_entries;
  /// The finest level of each node.
  std::vector<int> last;
  /// On all ranks together, for each level: the nodes whose finest level it is.
  std::vector<double> n_leaving;
};

/// The levels from the coarsest one up, whose matrices are the blocks of the Galerkin matrices on their nodes.
/// They are made in two collective steps, so that a new matrix needs only the second.
class LocalLevels
{
public:
  LocalLevels(const Genealogy &genealogy, const NodalData &data, unsigned coarsest);

  /// Both are for a matrix that the nodes suit.
  std::vector<std::shared_ptr<const MatrixLevel>> make_levels(const SparseMatrixPtr &stiffness) const;
  std::unique_ptr<Hierarchy> make_hierarchy(const SparseMatrixPtr &stiffness,
                                            const std::optional<DegreeLevel> &degree_level) const;

  std::shared_ptr<const LevelNodes> nodes;

private:
  std::vector<std::shared_ptr<const LevelGeometry>> geometries;
};
} // namespace strata
