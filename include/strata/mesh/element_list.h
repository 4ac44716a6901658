#pragma once

#include <strata/mesh/mesh.h>

#include <map>
#include <string>
#include <vector>

namespace strata
{
/// A cell, face or edge as a file lists it.
struct Element
{
  CellType type;
  /// Indices of points, in the order that Gmsh, VTK and UCD share: round a quadrilateral, and round the bottom and
  /// then the top of a hexahedron.
  std::array<MeshIndex, most_cell_vertices> corners;
  /// The groups that it is in.
  std::vector<int> ids;
  /// What the file calls it, for messages.
  std::size_t number;
};

/// The content of a mesh file of any format, before it is checked.
struct ElementList
{
  std::vector<Point> points;
  std::vector<Element> elements;
  /// By dimension and id.
  std::map<std::pair<unsigned, int>, std::string> names;
  /// Some elements had nodes besides their corners.
  bool has_higher_order = false;
};

struct MeshWithNotes
{
  Mesh mesh;
  /// Where the mesh differs from the file in a way that the user should hear of.
  std::vector<std::string> notes;
};

/// Takes the elements of the highest dimension as cells, and those one below as the parts of the boundary.
/// Throws an InputError for what is no valid mesh.
MeshWithNotes make_mesh(ElementList list);

/// Throws the InputError for a kind of cell that strata lacks, named in the plural.
[[noreturn]] void reject_cells(const std::string &kind);
} // namespace strata
