#pragma once

#include "discretization/nested_meshes.h"
#include "patches/patch_tiling.h"

#include <vector>

namespace strata
{
/// One patch's view of a vertex, edge or face of the patch mesh.
struct SeamSide
{
  MeshIndex patch;
  unsigned node_class;
};

/// A vertex, edge or face of the patch mesh. Each patch that touches it has its own copy of the nodes inside it.
struct Seam
{
  /// In the order of the patches. The first one owns the nodes.
  std::vector<SeamSide> sides;
  DirichletEntry dirichlet = not_dirichlet;
};

/// The seams that hold nodes of this rank's patches, in an order that is the same on all ranks.
std::vector<Seam> find_seams(const Mesh &patch_mesh, const CellShares &shares, const PatchTiling &tiling,
                             const BoundaryConditions &boundary);
} // namespace strata
