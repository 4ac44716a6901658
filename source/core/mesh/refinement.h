#pragma once

#include "mesh/midpoints.h"

#include <memory>
#include <vector>

namespace strata
{
/// Splits every cell as CellType::parent_vertices() says. The old vertices keep their numbers, and child k of
/// cell c is cell c 2^d + k. A simplex and its descendants have at most d!/2 shapes, however deep one goes.
Mesh refine(const Mesh &mesh);

/// The same for some cells only. It gives the fine mesh its cells and its boundary, and the midpoints add to the
/// vertices of that.
void split_cells(const Mesh &mesh, const std::vector<bool> &is_split, Midpoints &midpoints, Mesh &fine);

/// How often to turn the last three corners of a tetrahedron to the left, so that the inner diagonal along which
/// refinement cuts it is the shortest. That is the line between the middles of the edges 02 and 13.
unsigned turns_to_shortest_diagonal(const MeshIndex *corners, const std::vector<Point> &points);

/// A mesh and its refinements, by level.
using MeshSequence = std::shared_ptr<const std::vector<Mesh>>;

MeshSequence refine_repeatedly(const Mesh &coarse, unsigned n_refinements);
} // namespace strata
