#pragma once

#include <strata/mesh/mesh.h>

#include <map>
#include <set>
#include <string>
#include <vector>

namespace strata
{
/// A cell, face or edge as a file lists it.
struct Element
{
  CellType type;
  /// Indices of points, in the order that Gmsh, VTK and UCD share: round a quadrilateral, and round the bottom and
  /// then the top of a hexahedron. Corners may repeat: prisms and pyramids are hexahedra that have collapsed.
  std::array<MeshIndex, most_cell_vertices> corners;
  /// The groups that it is in.
  std::vector<int> ids;
  /// What the file calls it, for messages.
  std::size_t number;
};

/// Puts the 6 corners of a prism, bottom first, or the 5 of a pyramid, tip last, in the places of a hexahedron's.
void collapse_to_hexahedron(Element &element, unsigned n_corners);

/// The file says that these points are joined where they coincide.
struct TiedPoints
{
  /// For messages.
  std::string name;
  std::vector<MeshIndex> main, secondary;
};

/// When points that coincide are one and the same.
enum class PointMerging
{
  never,
  /// If no two cells share a point, as programs write discontinuous fields.
  if_cellwise,
  /// Wherever they belong to pieces that are not connected otherwise.
  between_pieces,
  /// Also within a piece, where they could be the two sides of a crack.
  everywhere
};

/// How far a node of a second-order cell lies from where it would in a straight one. The two points are those of a
/// MidNode.
struct Bulge
{
  MeshIndex from, to;
  Point offset;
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
  /// Further names, by dimension and id.
  std::multimap<std::pair<unsigned, int>, std::string> aliases = {};
  /// Boundary groups that are given by their points. A face is in one if all its corners are.
  std::map<int, std::vector<MeshIndex>> node_sets = {};
  /// Boundary groups that are expected to reach inside the domain. Only who uses one hears of that.
  std::set<int> inner_groups = {};
  std::vector<TiedPoints> ties = {};
  PointMerging merging = PointMerging::never;
  /// What the reader has passed over.
  std::vector<std::string> notes = {};
  /// Those that are not zero.
  std::vector<Bulge> bulges = {};
  /// A kind of element whose further nodes give no bulges, if there is one.
  std::string unfollowed_kind = {};
  bool is_axisymmetric = false;
  std::vector<Omission> omissions = {};
};

/// What faces are that touch without sharing their nodes.
enum class Seams
{
  undecided,
  merge,
  crack
};

struct MeshWithNotes
{
  Mesh mesh;
  /// Where the mesh differs from the file in a way that the user should hear of.
  std::vector<std::string> notes;
  /// The file says so.
  bool is_axisymmetric = false;
  /// What the file says of the whole mesh, and the mesh lacks. They are among the notes too.
  std::vector<Omission> omissions = {};
};

/// Takes the elements of the highest dimension as cells, and those one below as the parts of the boundary.
/// The other arguments are the keys Mesh/Curved, Seams and Scale. Throws an InputError for what is no valid mesh.
MeshWithNotes make_mesh(ElementList list, bool is_curved = true, Seams seams = Seams::undecided, double scale = 1);

/// Throws the InputError for a kind of cell that strata lacks, named in the plural.
[[noreturn]] void reject_cells(const std::string &kind);
} // namespace strata
