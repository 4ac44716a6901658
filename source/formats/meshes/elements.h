#pragma once

#include <strata/base/communicator.h>
#include <strata/mesh/element_list.h>

#include <optional>

// The steps of make_mesh(), from the elements of a file to a mesh.
namespace strata
{
using Corners = std::array<MeshIndex, most_cell_vertices>;

/// Each once, in ascending order, and padded with no_index.
Corners sorted_corners(const Element &element);

/// With the corners in the order that they have.
Cell geometry(const Element &element, const std::vector<Point> &points);

unsigned highest_dimension(const std::vector<Element> &elements);

/// The first half of make_mesh(): it scales, checks and merges the points, and finds the faces of the node sets.
/// Returns the dimension.
unsigned settle_points(ElementList &list, bool is_curved, Seams seams, double scale);

/// The second half.
MeshWithNotes make_whole_mesh(ElementList list, unsigned dimension, bool is_curved, Seams seams);

/// With what the list says beside its elements.
MeshWithNotes with_notes(Mesh mesh, ElementList list);

/// For a mesh of one or two dimensions. The argument says what in the file has them.
Omission differing_thicknesses(const std::string &origin);

/// A side of an element, in no group. The sides are in the order in which Abaqus numbers them.
Element side_of(const Element &element, std::size_t side);

/// Adds the sides of cells whose corners are all in a node set, as faces of that group.
void add_faces_of_node_sets(ElementList &list, unsigned dimension);

/// Makes one point of those that the file means to be one: tied points, repeated points, and the corners of an
/// element that coincide.
void merge_points(ElementList &list, unsigned dimension);

/// Unless all cells have one shape and none has collapsed, splits them into simplices that fit together, and the
/// faces to match. It may add points. Returns what to tell the user.
std::optional<std::string> make_uniform(std::vector<Element> &cells, std::vector<Element> &faces,
                                        std::vector<Point> &points);

/// Takes the elements of one dimension out of the list. Gmsh 2.2 lists an element once for each of its groups, so
/// repeats are merged.
std::vector<Element> take_distinct_elements(ElementList &list, unsigned dimension);

/// Moves the points onto the x axis or into the plane z = 0, if the box round the cells lies parallel to an axis
/// or a coordinate plane.
void flatten(ElementList &list, const BoundingBox &box, unsigned dimension);

/// For cells whose corners are in the order of an Element. Throws an InputError for one that is degenerate.
void order_and_check_corners(Mesh &mesh);

/// Pairs of positions in Mesh::boundary. The centre of the second face lies on the first. The ranks all have the
/// mesh, and share the work.
std::vector<std::pair<std::size_t, std::size_t>> touching_faces(const Mesh &mesh, const Communicator &helpers);

/// Gives the boundary its groups, and finds what of the file's groups that leaves out.
class BoundaryGroups
{
public:
  /// A point that is no vertex of the mesh has no_index.
  BoundaryGroups(const std::vector<Element> &faces, const std::vector<MeshIndex> &vertex_of_point);

  /// For finish_mesh().
  std::vector<int> ids_of(const FaceKey &boundary_face);

  /// Once the mesh is finished and has its names. Adds omissions to its parts, and notes to the list.
  void tell_what_is_dropped(Mesh &mesh, ElementList &list) const;

private:
  struct Face
  {
    std::vector<int> ids;
    bool is_on_boundary = false;
  };

  void find_lone_nodes(Mesh &mesh, const ElementList &list) const;

  const std::vector<MeshIndex> &vertex_of_point;
  std::map<FaceKey, Face> faces;
  /// Those that have a point which is no vertex.
  std::vector<Face> strays;
};

/// The last step, once the boundary has its labels: it names the parts, tells what is dropped, and refuses seams.
void check_boundary(Mesh &mesh, ElementList &list, const BoundaryGroups &groups,
                    const std::vector<MeshIndex> &vertex_of_point, Seams seams, const Communicator &helpers);
} // namespace strata
