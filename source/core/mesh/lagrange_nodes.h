#pragma once

#include <strata/mesh/cell.h>

#include <vector>

namespace strata
{
/// The equally spaced nodes of the reference cell, in the order of VTK's Lagrange cells as of file version 1.0:
/// vertices, edges, faces, interior. Simplices go up to degree 2.
std::vector<Point> lagrange_nodes(CellType type, unsigned degree);
} // namespace strata
