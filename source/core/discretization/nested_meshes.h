#pragma once

#include "mesh/refinement.h"

#include <strata/discretization/level_meshes.h>

namespace strata
{
/// Shares out n cells in consecutive ranges of equal size.
class CellShares
{
public:
  CellShares(const std::size_t n_cells, const Communicator &communicator)
      : n_cells(n_cells), n_ranks(communicator.size()), rank(communicator.rank())
  {
  }

  int owner(const std::size_t cell) const { return static_cast<int>(cell * n_ranks / n_cells); }

  bool is_mine(const std::size_t cell) const { return cell * n_ranks / n_cells == rank; }

  /// This rank's range.
  std::size_t first() const { return start_of(rank); }

  std::size_t end() const { return start_of(rank + 1); }

  /// Whether each vertex of a mesh with these cells belongs to one of this rank's.
  std::vector<bool> own_vertices(const Mesh &mesh) const;

private:
  std::size_t start_of(const std::size_t of_rank) const { return (of_rank * n_cells + n_ranks - 1) / n_ranks; }

  std::size_t n_cells, n_ranks, rank;
};

/// Levels from strata's own refinement. Every rank knows all the meshes, and owns a range of cells on each.
/// An unknown belongs to the first cell that touches it, and unknowns are numbered in that order.
class NestedMeshes final : public LevelMeshes
{
public:
  NestedMeshes(MeshSequence meshes, const BoundaryConditions &boundary, unsigned coarsest,
               const Communicator &communicator);

  /// The same, but the nodes of the finest mesh are numbered and shared out already.
  NestedMeshes(MeshSequence meshes, const BoundaryConditions &boundary, unsigned coarsest,
               std::shared_ptr<const Partition> finest_partition, std::vector<NodeCode> finest_nodes);

  std::shared_ptr<const Partition> partition(const unsigned level) const override { return partitions[level]; }

  SparseMatrixPtr make_prolongation(unsigned level) const override;
  void for_each_cell(unsigned level, const CellVisitor &visit) const override;
  Vector combine_children(unsigned level, const Vector &values, Combination combination) const override;

  const Mesh &mesh(const unsigned level) const { return (*meshes)[level]; }

  CellShares shares(const unsigned level) const { return {mesh(level).n_cells(), communicator}; }

  NodeCode node(const unsigned level, const MeshIndex vertex) const { return nodes[level][vertex]; }

private:
  void number_by_cells(unsigned level, const BoundaryConditions &boundary);

  MeshSequence meshes;
  Communicator communicator;
  /// By level, and empty below the coarsest.
  std::vector<std::shared_ptr<const Partition>> partitions;
  std::vector<std::vector<NodeCode>> nodes;
};
} // namespace strata
