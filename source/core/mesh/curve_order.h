#pragma once

#include "mesh/mesh_share.h"

namespace strata
{
/// The nodes of a file, which are known by their ids. Each rank looks after a range of those, and a point that is
/// no number stands for a missing one.
struct NodeRange
{
  std::shared_ptr<const Partition> ids;
  Buffer<Point> points;
};

/// Numbers the ids that are used from 0, in their order, and returns them. It takes two bits for each of all ids.
std::vector<MeshIndex> close_gaps(std::vector<MeshIndex> &uses, std::size_t n_ids);

/// Makes a mesh of cells that the ranks have in any order, with the ids of nodes as their vertices. Vertices and
/// cells follow Hilbert's curve then, and several ranks share the mesh. It has no boundary yet. Returns the id of
/// each vertex. Collective.
std::vector<MeshIndex> order_along_curve(Mesh &mesh, NodeRange nodes);
} // namespace strata
