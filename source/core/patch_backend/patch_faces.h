#pragma once

#include "discretization/boundary_terms.h"
#include "discretization/cell_nodes.h"
#include "patches/patch_matrix.h"

#include <strata/discretization/gauge.h>
#include <strata/problem/problem.h>

// What the boundary of the domain means for the patches. Nothing here communicates.
namespace strata
{
/// A cell of a patch or of one of its faces, with the positions of its vertices in the patch.
using PartCellVisitor = std::function<void(const Cell &, const PatchTiling::CellVertices &)>;

/// The part is given by its vertices.
void for_each_cell_of(const PatchSpace &space, std::size_t slot, VertexSet part, const PartCellVisitor &visit);

/// Those of this rank's patches, by batch. They have the slot in the place of the cell.
std::vector<std::vector<BoundaryFace>> robin_faces(const PatchLayout &layout, const BoundaryConditions &boundary);

/// At degree 1. They refer to the problem, and to the u for its films, which may be empty.
RobinTerms robin_terms(const PatchLayout &layout, const Problem &problem, const Vector &solution);

/// For every copy of a Dirichlet node.
std::vector<NodeWeight> dirichlet_outlets(const PatchSpace &space, const BoundaryConditions &boundary,
                                          Junctions &junctions);

/// A finest cell of a patch, by the positions of its vertices in the tiling of those cells.
struct PatchCell
{
  /// In the order of the basis, as places in a vector.
  void find_nodes(const LagrangeBasis &basis, std::vector<std::size_t> &nodes) const;
  /// At degree 1 it is straight.
  CurvedCell geometry(const CurvedCell &patch) const;

  const PatchSpace &space;
  std::size_t slot;
  const PatchTiling::CellVertices &vertices;
};

/// Shows all finest cells of this rank.
void for_each_element(const PatchSpace &space, const CellNodes::Visitor &visit);

/// Those of this rank's patches. They refer to the space and the mesh.
BoundaryFaces patch_boundary_faces(const PatchSpace &space, const Mesh &coarse_mesh, unsigned refinements);
} // namespace strata
