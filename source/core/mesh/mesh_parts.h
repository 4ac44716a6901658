#pragma once

#include "mesh/refinement.h"

#include <strata/algebra/partition.h>

namespace strata
{
/// Which rank owns which of the cells that this one has. Each owns a range of the *numbers* that the cells have in
/// the whole mesh.
class CellShares
{
public:
  /// The ranges are those of own_cells(). Collective.
  CellShares(const Mesh &mesh, const Communicator &communicator);

  /// For some cells of a mesh, with these numbers. They ascend, and include this rank's range.
  CellShares(std::shared_ptr<const Partition> ranges, std::vector<GlobalIndex> numbers);

  GlobalIndex number(const std::size_t cell) const
  {
    return is_part ? numbers[cell] : ranges->first() + static_cast<GlobalIndex>(cell - first());
  }

  std::size_t cell_with(GlobalIndex number) const;

  int owner(const std::size_t cell) const { return ranges->owner(number(cell)); }

  bool is_mine(const std::size_t cell) const { return cell >= first() && cell < end(); }

  std::size_t first() const { return first_cell; }

  std::size_t end() const { return first_cell + n_own; }

  /// Whether each vertex of a mesh with these cells belongs to one of this rank's.
  std::vector<bool> own_vertices(const Mesh &mesh) const;

  std::shared_ptr<const Partition> ranges;
  bool is_part = false;

private:
  std::vector<GlobalIndex> numbers;
  std::size_t first_cell, n_own;
};

/// What one rank has of a mesh and its refinements, by level.
struct MeshParts
{
  MeshSequence meshes;
  std::vector<CellShares> shares;
};

/// It has all of each. Collective.
MeshParts whole_on_each_rank(const MeshSequence &meshes, const Communicator &communicator);

/// It has only its own cells, their ancestors, and the cells that touch those. The vertices of its own cells are
/// in the same order on all ranks. Collective.
MeshParts refine_in_parts(const Mesh &coarse, unsigned n_refinements, const Communicator &communicator);
} // namespace strata
