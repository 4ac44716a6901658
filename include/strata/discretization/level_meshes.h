#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/mesh/mesh.h>
#include <strata/problem/boundary_conditions.h>

#include <functional>
#include <memory>

namespace strata
{
/// The global index of a node's unknown if it has one. Otherwise it is negative, and holds the Dirichlet entry.
using NodeCode = GlobalIndex;

inline int dirichlet_code(const DirichletEntry entry)
{
  return -1 - entry;
}

inline DirichletEntry dirichlet_entry_of(const NodeCode code)
{
  return code < 0 ? -1 - code : not_dirichlet;
}

struct LevelCell
{
  Cell cell;
  Label material;
  std::array<NodeCode, most_cell_vertices> nodes;
  /// Tells shared vertices from others, on this rank.
  std::array<MeshIndex, most_cell_vertices> vertex_numbers;
};

enum class Combination
{
  sum,
  maximum
};

/// The meshes of a range of levels, with their cells and unknowns shared out among the ranks.
class LevelMeshes
{
public:
  using CellVisitor = std::function<void(const LevelCell &)>;

  LevelMeshes(const CellType type, const unsigned coarsest, const unsigned finest)
      : type(type), coarsest(coarsest), finest(finest)
  {
  }

  virtual ~LevelMeshes() = default;

  virtual std::shared_ptr<const Partition> partition(unsigned level) const = 0;

  /// From the level below to this one.
  virtual SparseMatrixPtr make_prolongation(unsigned level) const = 0;

  /// This rank's cells, always in the same order. Values by cell are stored in that order.
  virtual void for_each_cell(unsigned level, const CellVisitor &visit) const = 0;

  /// From values on the cells of a level, those on their parents. Collective.
  virtual Vector combine_children(unsigned level, const Vector &values, Combination combination) const = 0;

  const CellType type;
  const unsigned coarsest;
  const unsigned finest;
};
} // namespace strata
