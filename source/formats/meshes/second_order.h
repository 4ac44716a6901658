#pragma once

#include <strata/mesh/element_list.h>

// From the further nodes of a file's elements to the bulges of a mesh.
namespace strata
{
/// How a format lists those nodes.
enum class NodeOrder
{
  gmsh,
  vtk,
  /// VTK's Lagrange cells. Two edges of a hexahedron have changed places between its versions.
  vtk_lagrange,
  abaqus,
  /// Anything else, such as control points.
  unknown
};

/// For an element of any order, with all its nodes. The list must have their points. The kind is for messages.
void add_further_nodes(ElementList &list, unsigned dimension, unsigned n_corners, std::vector<MeshIndex> nodes,
                       NodeOrder order, const std::string &kind);

/// Gives a finished mesh the bulges of its list. Throws an InputError if they fold a cell.
void bend_cells(Mesh &mesh, ElementList &list, const std::vector<MeshIndex> &vertex_of_point);
} // namespace strata
