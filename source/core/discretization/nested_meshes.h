#pragma once

#include "mesh/mesh_parts.h"

#include <strata/discretization/level_meshes.h>

namespace strata
{
/// Levels from strata's own refinement. Each rank owns a range of cells on each.
/// An unknown belongs to the first cell that touches it, and unknowns are numbered in that order.
class NestedMeshes final : public LevelMeshes
{
public:
  /// Collective.
  NestedMeshes(MeshParts parts, const DirichletEntries &boundary, unsigned coarsest);

  /// The same, but the nodes of the finest mesh are numbered and shared out already.
  NestedMeshes(const MeshSequence &meshes, const DirichletEntries &boundary, unsigned coarsest,
               std::shared_ptr<const Partition> finest_partition, std::vector<NodeCode> finest_nodes);

  std::shared_ptr<const Partition> partition(const unsigned level) const override { return partitions[level]; }

  SparseMatrixPtr make_prolongation(unsigned level) const override;
  void for_each_cell(unsigned level, const CellVisitor &visit) const override;
  Vector combine_children(unsigned level, const Vector &values, Combination combination) const override;

  const Mesh &mesh(const unsigned level) const { return (*parts.meshes)[level]; }

  const CellShares &shares(const unsigned level) const { return parts.shares[level]; }

  NodeCode node(const unsigned level, const MeshIndex vertex) const { return nodes[level][vertex]; }

  const std::vector<NodeCode> &nodes_of(const unsigned level) const { return nodes[level]; }

private:
  void number_by_cells(unsigned level, const DirichletEntries &boundary);

  void fetch_other_nodes(unsigned level, const std::vector<std::size_t> &first_corners);

  MeshParts parts;
  Communicator communicator;
  /// By level, and empty below the coarsest.
  std::vector<std::shared_ptr<const Partition>> partitions;
  std::vector<std::vector<NodeCode>> nodes;
};
} // namespace strata
