#include <strata/mesh/element_list.h>

#include <strata/base/errors.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
using Corners = std::array<MeshIndex, most_cell_vertices>;

Corners sorted_corners(const Element &element)
{
  Corners corners = element.corners;
  std::fill(corners.begin() + element.type.n_vertices(), corners.end(), no_index);
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// The elements of one dimension. Gmsh 2.2 lists an element once for each of its groups, so repeats are merged.
std::vector<Element> distinct_elements(const ElementList &list, const unsigned dimension)
{
  std::vector<Element> distinct;
  std::map<Corners, std::size_t> index_of;
  for (const Element &element : list.elements)
    if (element.type.dimension == dimension)
    {
      const auto [place, is_new] = index_of.try_emplace(sorted_corners(element), distinct.size());
      if (is_new)
        distinct.push_back(element);
      else
        distinct[place->second].ids.insert(distinct[place->second].ids.end(), element.ids.begin(),
                                           element.ids.end());
    }
  return distinct;
}

Cell geometry(const Element &element, const std::vector<Point> &points)
{
  Cell cell{element.type, {}};
  for (unsigned v = 0; v < element.type.n_vertices(); ++v)
    cell.vertices[v] = points[element.corners[v]];
  return cell;
}

/// Moves the cells into the line y = z = 0 or the plane z = 0, if they lie parallel to it.
void flatten(std::vector<Point> &points, const std::vector<Element> &cells, const unsigned dimension)
{
  std::vector<Point> used;
  for (const Element &cell : cells)
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    {
      used.push_back(points[cell.corners[v]]);
      if (!std::isfinite(inner_product(used.back(), used.back())))
        throw InputError("a vertex of element " + std::to_string(cell.number) + " has no finite position.");
    }
  const BoundingBox box = bounding_box(used);
  for (unsigned d = dimension; d < 3; ++d)
  {
    if (box.upper[d] - box.lower[d] > 1e-9 * distance(box.lower, box.upper))
      throw InputError(dimension == 2
                           ? "it is a surface mesh: its faces do not lie in a plane z = constant, and it has no "
                             "volume cells. In Gmsh, mesh with -3 and put the volume in a physical group."
                           : "it holds only lines, which do not lie along the x axis. In Gmsh, mesh with -2 and "
                             "put the surface in a physical group.");
    for (Point &point : points)
      point[d] = 0;
  }
}

/// Cuts each quadrilateral along its shorter diagonal, or along the only one that lies inside it.
std::vector<Element> split_quadrilaterals(const std::vector<Element> &cells, const std::vector<Point> &points)
{
  std::vector<Element> triangles;
  for (const Element &cell : cells)
  {
    if (!cell.type.is_cube())
    {
      triangles.push_back(cell);
      continue;
    }
    const auto half = [&](const unsigned first)
    {
      return Element{{2, CellShape::simplex},
                     {cell.corners[first % 4], cell.corners[(first + 1) % 4], cell.corners[(first + 2) % 4]},
                     cell.ids,
                     cell.number};
    };
    const auto length_if_inside = [&](const unsigned first)
    {
      const bool is_inside =
          geometry(half(first), points).signed_volume() * geometry(half(first + 2), points).signed_volume() > 0;
      return is_inside ? distance(points[cell.corners[first]], points[cell.corners[first + 2]]) : HUGE_VAL;
    };
    if (std::min(length_if_inside(0), length_if_inside(1)) == HUGE_VAL)
      throw InputError("element " + std::to_string(cell.number) +
                       " is degenerate: its edges cross, or it has no area.");
    const unsigned first = length_if_inside(0) <= length_if_inside(1) ? 0 : 1;
    triangles.push_back(half(first));
    triangles.push_back(half(first + 2));
  }
  return triangles;
}

/// Refinement cuts a tetrahedron along the line between the midpoints of the edges 02 and 13. Make it the
/// shortest.
void shorten_inner_diagonal(Element &cell, const std::vector<Point> &points)
{
  const auto length = [&](const Corners &c)
  { return distance(difference(points[c[0]], points[c[1]]), difference(points[c[3]], points[c[2]])); };
  Corners order = cell.corners;
  for (unsigned turn = 0; turn < 2; ++turn)
  {
    std::rotate(order.begin() + 1, order.begin() + 2, order.begin() + 4);
    if (length(order) < (1 - 1e-12) * length(cell.corners))
      cell.corners = order;
  }
}

/// Puts the corners in the order of CellType.
void order_corners(Element &cell, const std::vector<Point> &points)
{
  if (cell.type.is_cube())
  {
    for (unsigned v = 2; v < cell.type.n_vertices(); v += 4)
      std::swap(cell.corners[v], cell.corners[v + 1]);
    if (geometry(cell, points).signed_volume() < 0)
      for (unsigned v = 0; v < cell.type.n_vertices(); v += 2)
        std::swap(cell.corners[v], cell.corners[v + 1]);
  }
  else if (cell.type.dimension == 3)
    shorten_inner_diagonal(cell, points);
}

void check_shape(const Element &element, const std::vector<Point> &points)
{
  const Cell cell = geometry(element, points);
  const auto reject = [&](const std::string &fault)
  {
    throw InputError("element " + std::to_string(element.number) + ", around " +
                     to_text(cell.centre(), cell.type.dimension) + ", is " + fault + ".");
  };
  if (!(cell.volume() > 1e-14 * std::pow(cell.diameter(), cell.type.dimension)))
    reject("degenerate: it has no volume");
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
  {
    if (std::find(cell.vertices.begin(), cell.vertices.begin() + v, cell.vertices[v]) != cell.vertices.begin() + v)
      reject("degenerate: two of its corners coincide");
    const Point corner{1.0 * (v & 1U), 1.0 * (v >> 1U & 1U), 1.0 * (v >> 2U)};
    if (cell.type.is_cube() && cell.jacobian_determinant(corner) < -1e-6 * cell.volume())
      reject("degenerate: it is twisted or not convex");
  }
}

/// Keeps only the points that are vertices. Their new numbers go into vertex_of_point.
Mesh collect_cells(const std::vector<Element> &cells, const std::vector<Point> &points,
                   std::vector<MeshIndex> &vertex_of_point)
{
  Mesh mesh{cells.front().type};
  for (const Element &cell : cells)
  {
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    {
      MeshIndex &vertex = vertex_of_point[cell.corners[v]];
      if (vertex == no_index)
      {
        vertex = mesh.vertices.size();
        mesh.vertices.push_back(points[cell.corners[v]]);
      }
      mesh.cell_vertices.push_back(vertex);
    }
    mesh.cell_materials.push_back(mesh.materials.label_for(cell.ids));
  }
  return mesh;
}

std::map<FaceKey, std::vector<int>> ids_of_faces(const std::vector<Element> &faces,
                                                 const std::vector<MeshIndex> &vertex_of_point)
{
  std::map<FaceKey, std::vector<int>> ids;
  for (Element face : faces)
  {
    for (unsigned v = 0; v < face.type.n_vertices(); ++v)
      face.corners[v] = vertex_of_point[face.corners[v]];
    const Corners corners = sorted_corners(face);
    if (corners[face.type.n_vertices() - 1] != no_index)
      ids[{corners[0], corners[1], corners[2], corners[3]}] = face.ids;
  }
  return ids;
}
} // namespace

MeshWithNotes make_mesh(ElementList list)
{
  unsigned dimension = 0;
  for (const Element &element : list.elements)
    dimension = std::max(dimension, element.type.dimension);
  if (dimension == 0)
    throw InputError("it has no cells.");

  std::vector<std::string> notes;
  if (list.has_higher_order)
    notes.emplace_back("the mesh has cells of second or higher order, which are used by their corners alone");
  std::vector<Element> cells = distinct_elements(list, dimension);
  flatten(list.points, cells, dimension);
  if (std::any_of(cells.begin(), cells.end(),
                  [&](const Element &cell) { return cell.type.shape != cells.front().type.shape; }))
  {
    if (dimension == 3)
      reject_cells("both tetrahedra and hexahedra");
    cells = split_quadrilaterals(cells, list.points);
    notes.emplace_back(
        "the mesh mixes triangles and quadrilaterals, so each quadrilateral is split into two triangles");
  }
  for (Element &cell : cells)
  {
    order_corners(cell, list.points);
    check_shape(cell, list.points);
  }

  std::vector<MeshIndex> vertex_of_point(list.points.size(), no_index);
  Mesh mesh = collect_cells(cells, list.points, vertex_of_point);
  std::map<FaceKey, std::vector<int>> face_ids =
      ids_of_faces(distinct_elements(list, dimension - 1), vertex_of_point);
  finish_mesh(mesh, [&](const FaceKey &face) { return face_ids[face]; });
  for (const auto &[group, name] : list.names)
    if (group.first == dimension)
      mesh.materials.set_name(group.second, name);
    else if (group.first == dimension - 1)
      mesh.boundary_parts.set_name(group.second, name);
  return {std::move(mesh), notes};
}

void reject_cells(const std::string &kind)
{
  throw InputError(
      "it has " + kind +
      ". strata takes meshes of lines, of triangles and quadrilaterals, of tetrahedra, or of hexahedra.");
}
} // namespace strata
