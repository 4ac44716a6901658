#include <strata/mesh/element_list.h>

#include "base/ranges.h"
#include "formats/meshes/elements.h"
#include "formats/meshes/second_order.h"
#include "mesh/refinement.h"
#include "mesh/simplex.h"
#include "mesh/sort_few.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
void check_positions(const ElementList &list)
{
  for (const Element &element : list.elements)
    for (unsigned v = 0; v < element.type.n_vertices(); ++v)
      if (const Point &point = list.points[element.corners[v]]; !std::isfinite(inner_product(point, point)))
        throw InputError("a vertex of element " + std::to_string(element.number) + " has no finite position.");
}

BoundingBox bounds_of(const std::vector<Element> &cells, const std::vector<Point> &points)
{
  std::vector<bool> is_used(points.size(), false);
  for (const Element &cell : cells)
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
      is_used[cell.corners[v]] = true;
  std::vector<Point> used;
  for (std::size_t p = 0; p < is_used.size(); ++p)
    if (is_used[p])
      used.push_back(points[p]);
  return bounding_box(used);
}
} // namespace

void flatten(ElementList &list, const BoundingBox &box, const unsigned dimension)
{
  std::vector<unsigned> axes;
  for (unsigned d = 3; d-- > 0;)
    if (const bool can_spare = axes.size() + d >= dimension;
        !can_spare || box.upper[d] - box.lower[d] > 1e-9 * distance(box.lower, box.upper))
      axes.push_back(d);
  std::reverse(axes.begin(), axes.end());
  if (axes.size() > dimension)
    throw InputError(dimension == 2
                         ? "it is a surface mesh: its faces do not lie in a coordinate plane, and it has no "
                           "volume cells. In Gmsh, mesh with -3 and put the volume in a physical group."
                         : "it holds only lines, which do not lie along an axis. In Gmsh, mesh with -2 and "
                           "put the surface in a physical group.");

  const auto project = [&](Point &point) {
    point = {point[axes.front()], dimension == 2 ? point[axes.back()] : 0, 0};
  };
  std::for_each(list.points.begin(), list.points.end(), project);
  for (Bulge &bulge : list.bulges)
    project(bulge.offset);
  const auto letter = [](const unsigned d) { return std::string(1, "xyz"[d]); };
  if (axes.back() != dimension - 1)
    list.notes.push_back(dimension == 1
                             ? "the mesh lies along the " + letter(axes[0]) + " axis, which is called x here"
                             : "the mesh lies in the " + letter(axes[0]) + letter(axes[1]) +
                                   " plane, whose directions are called x and y here");
}

namespace
{
void shorten_inner_diagonal(MeshIndex *corners, const std::vector<Point> &points)
{
  std::rotate(corners + 1, corners + 1 + turns_to_shortest_diagonal(corners, points), corners + 4);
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
    shorten_inner_diagonal(cell.corners.data(), points);
}

void check_shape(const Element &element, const std::vector<Point> &points)
{
  const Cell cell = geometry(element, points);
  const auto reject = [&](const std::string &fault)
  {
    throw InputError("element " + std::to_string(element.number) + ", around " +
                     to_text(cell.centre(), cell.type.dimension) + ", is " + fault + ".");
  };
  const double volume = cell.volume();
  const double diameter = cell.diameter();
  double least_volume = 1e-14;
  for (unsigned d = 0; d < cell.type.dimension; ++d)
    least_volume *= diameter;
  if (!(volume > least_volume))
    reject("degenerate: it has no volume");
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
  {
    if (std::find(cell.vertices.begin(), cell.vertices.begin() + v, cell.vertices[v]) != cell.vertices.begin() + v)
      reject("degenerate: two of its corners coincide");
    const Point corner{1.0 * (v & 1U), 1.0 * (v >> 1U & 1U), 1.0 * (v >> 2U)};
    if (cell.type.is_cube() && cell.jacobian_determinant(corner) < -1e-6 * volume)
      reject("degenerate: it is twisted or not convex");
  }
}

/// Keeps only the points that are vertices. Their new numbers go into vertex_of_point.
Mesh collect_cells(const std::vector<Element> &cells, const std::vector<Point> &points,
                   std::vector<MeshIndex> &vertex_of_point)
{
  Mesh mesh{cells.front().type};
  mesh.cell_vertices.reserve(cells.size() * mesh.type.n_vertices());
  const std::vector<int> *previous_ids = nullptr;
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
    const bool is_as_before = previous_ids != nullptr && *previous_ids == cell.ids;
    mesh.cell_materials.push_back(is_as_before ? mesh.cell_materials.back() : mesh.materials.label_for(cell.ids));
    previous_ids = &cell.ids;
  }
  return mesh;
}

void name_parts(Mesh &mesh, const ElementList &list)
{
  const auto parts_of = [&](const unsigned dimension)
  {
    return dimension == mesh.type.dimension       ? &mesh.materials
           : dimension + 1 == mesh.type.dimension ? &mesh.boundary_parts
                                                  : nullptr;
  };
  for (const auto &[group, name] : list.names)
    if (Parts *parts = parts_of(group.first))
      parts->set_name(group.second, name);
  for (const auto &[group, name] : list.aliases)
    if (Parts *parts = parts_of(group.first))
      parts->add_alias(group.second, name);
}

/// A boundary condition needs faces.
void note_points_and_edges(ElementList &list, const unsigned dimension)
{
  std::set<std::pair<unsigned, int>> groups;
  for (const Element &element : list.elements)
    for (const int id : element.ids)
      if (element.type.dimension + 1 < dimension && id != 0)
        groups.emplace(element.type.dimension, id);
  std::vector<std::string> names;
  names.reserve(groups.size());
  for (const auto &group : groups)
    names.push_back(list.names.count(group) > 0 ? in_quotes(list.names.at(group)) : std::to_string(group.second));
  if (!names.empty())
    list.notes.push_back(std::string("groups of ") + (dimension == 3 ? "points or lines" : "points") +
                         " are neither materials nor boundary parts, so these are dropped: " + listing(names));
}

/// Faces that touch become boundary on both sides, which is right for a crack and wrong for a seam.
void check_touching_faces(const Mesh &mesh, const std::vector<std::pair<std::size_t, std::size_t>> &pairs,
                          const std::vector<MeshIndex> &vertex_of_point, const Seams seams, ElementList &list)
{
  if (pairs.empty())
    return;
  const auto place_of = [&](const BoundaryFace &face)
  { return to_text(mesh.cell(face.cell).face(face.face).centre(), mesh.type.dimension); };

  std::vector<const TiedPoints *> tie_at(mesh.vertices.size(), nullptr);
  for (const TiedPoints &tie : list.ties)
    for (const std::vector<MeshIndex> *side : {&tie.main, &tie.secondary})
      for (const MeshIndex point : *side)
        if (vertex_of_point[point] != no_index)
          tie_at[vertex_of_point[point]] = &tie;
  const auto tie_of = [&](const BoundaryFace &face)
  {
    const FaceKey key = mesh.key_of(face.cell, mesh.type.face_vertices(face.face));
    const bool is_tied = all_of(key, [&](const MeshIndex v) { return v == no_index || tie_at[v] != nullptr; });
    return is_tied ? tie_at[key[0]] : nullptr;
  };
  std::set<std::size_t> faces;
  for (const auto &[a, b] : pairs)
  {
    if (const TiedPoints *tie = tie_of(mesh.boundary[a]); tie != nullptr && tie_of(mesh.boundary[b]) != nullptr)
      throw InputError("the faces of the tie " + in_quotes(tie->name) + " do not match around " +
                       place_of(mesh.boundary[b]) +
                       ". strata ties only nodes that coincide, so mesh the two sides alike.");
    faces.insert({a, b});
  }
  const std::string touch = std::to_string(faces.size()) +
                            " faces touch without sharing their nodes, the first around " +
                            place_of(mesh.boundary[pairs.front().second]);
  if (seams == Seams::undecided)
    throw InputError(touch + ". Under Mesh, write 'set Seams = merge' to join the nodes that coincide, or 'set "
                             "Seams = crack' if nothing is to flow across.");
  if (seams == Seams::merge)
    throw InputError(touch + ". Mesh/Seams = merge cannot join them, since a node hangs there or the two sides "
                             "are meshed differently. Make the mesh conforming, in Gmsh by BooleanFragments.");
  list.notes.push_back(touch + ". As a crack they count as boundary, for 'all' too");
}

void scale_points(ElementList &list, const double scale)
{
  for (Point &point : list.points)
    point = times(scale, point);
  for (Bulge &bulge : list.bulges)
    bulge.offset = times(scale, bulge.offset);
}
} // namespace

void order_and_check_corners(Mesh &mesh)
{
  const unsigned n = mesh.type.n_vertices();
  Element element{mesh.type, {}, {}, 0};
  const auto is_sound_simplex = [&](const auto dimension, const std::size_t c)
  {
    const Simplex<dimension()> simplex(mesh, c);
    double size = 0;
    for (unsigned d = 0; d < dimension(); ++d)
      size += inner_product(simplex.edges[d], simplex.edges[d]);
    return simplex.determinant * simplex.determinant > 1e-24 * size * size * (dimension() == 3 ? size : 1);
  };
  with_constant(mesh.type.dimension,
                [&](const auto dimension)
                {
                  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
                    if (MeshIndex *corners = &mesh.cell_vertices[c * n];
                        mesh.type.is_cube() || !is_sound_simplex(dimension, c))
                    {
                      std::copy_n(corners, n, element.corners.begin());
                      order_corners(element, mesh.vertices);
                      check_shape(element, mesh.vertices);
                      std::copy_n(element.corners.begin(), n, corners);
                    }
                    else if (dimension() == 3)
                      shorten_inner_diagonal(corners, mesh.vertices);
                });
}

void check_boundary(Mesh &mesh, ElementList &list, const BoundaryGroups &groups,
                    const std::vector<MeshIndex> &vertex_of_point, const Seams seams, const Communicator &helpers)
{
  name_parts(mesh, list);
  groups.tell_what_is_dropped(mesh, list);
  note_points_and_edges(list, mesh.type.dimension);
  check_touching_faces(mesh, touching_faces(mesh, helpers), vertex_of_point, seams, list);
}

std::vector<Element> take_distinct_elements(ElementList &list, const unsigned dimension)
{
  std::vector<Element> taken = std::move(list.elements);
  list.elements.clear();
  // An open hash table of the positions of those that are kept. The hash does not depend on the order of the
  // corners, or on their repeats.
  std::size_t size = 1;
  while (size < 2 * taken.size())
    size *= 2;
  std::vector<std::pair<std::uint32_t, MeshIndex>> table(size, {0, no_index});
  std::size_t n_kept = 0;
  for (Element &element : taken)
  {
    if (element.type.dimension != dimension)
    {
      list.elements.push_back(std::move(element));
      continue;
    }
    const Corners corners = sorted_corners(element);
    std::uint64_t hash = 0;
    for (const MeshIndex corner : corners)
      hash = (hash ^ corner ^ hash >> 29U) * 0x9E3779B97F4A7C15U;
    const auto mark = static_cast<std::uint32_t>(hash >> 8U);
    std::size_t slot = hash >> 32U & (size - 1);
    while (table[slot].second != no_index &&
           (table[slot].first != mark || sorted_corners(taken[table[slot].second]) != corners))
      slot = (slot + 1) & (size - 1);
    if (const MeshIndex first = table[slot].second; first != no_index)
      boost::push_back(taken[first].ids, element.ids);
    else
    {
      table[slot] = {mark, n_kept};
      std::swap(taken[n_kept++], element);
    }
  }
  taken.resize(n_kept);
  return taken;
}

Corners sorted_corners(const Element &element)
{
  Corners corners = element.corners;
  const auto end = corners.begin() + element.type.n_vertices();
  std::fill(end, corners.end(), no_index);
  sort_few(corners.data(), element.type.n_vertices());
  std::fill(std::unique(corners.begin(), end), corners.end(), no_index);
  return corners;
}

Cell geometry(const Element &element, const std::vector<Point> &points)
{
  Cell cell{element.type, {}};
  for (unsigned v = 0; v < element.type.n_vertices(); ++v)
    cell.vertices[v] = points[element.corners[v]];
  return cell;
}

unsigned highest_dimension(const std::vector<Element> &elements)
{
  unsigned dimension = 0;
  for (const Element &element : elements)
    dimension = std::max(dimension, element.type.dimension);
  return dimension;
}

Omission differing_thicknesses(const std::string &origin)
{
  return {Omitted::thicknesses,
          "the mesh has thicknesses that differ, by " + origin + ", and strata does not apply them",
          "Mesh the body in three dimensions"};
}

unsigned settle_points(ElementList &list, const bool is_curved, const Seams seams, const double scale)
{
  const unsigned dimension = highest_dimension(list.elements);
  if (dimension == 0)
    throw InputError("it has no cells.");
  if (list.has_higher_order && !is_curved)
    list.notes.emplace_back(
        "with Mesh/Curved = false, the cells of second or higher order are used by their corners alone");
  if (scale != 1)
    scale_points(list, scale);
  if (seams == Seams::merge)
    list.merging = PointMerging::everywhere;
  check_positions(list);
  merge_points(list, dimension);
  add_faces_of_node_sets(list, dimension);
  return dimension;
}

MeshWithNotes make_whole_mesh(ElementList list, const unsigned dimension, const bool is_curved, const Seams seams)
{
  std::vector<Element> cells = take_distinct_elements(list, dimension);
  std::vector<Element> faces = take_distinct_elements(list, dimension - 1);
  if (dimension < 3)
    flatten(list, bounds_of(cells, list.points), dimension);
  if (const std::optional<std::string> note = make_uniform(cells, faces, list.points))
    list.notes.push_back(*note);
  for (Element &cell : cells)
  {
    order_corners(cell, list.points);
    check_shape(cell, list.points);
  }

  std::vector<MeshIndex> vertex_of_point(list.points.size(), no_index);
  Mesh mesh = collect_cells(cells, list.points, vertex_of_point);
  cells = std::vector<Element>();
  BoundaryGroups groups(faces, vertex_of_point);
  finish_mesh(mesh, [&](const FaceKey &face) { return groups.ids_of(face); });
  if (is_curved)
    bend_cells(mesh, list, vertex_of_point);
  check_boundary(mesh, list, groups, vertex_of_point, seams, Communicator::alone());
  return with_notes(std::move(mesh), std::move(list));
}

MeshWithNotes with_notes(Mesh mesh, ElementList list)
{
  for (const Omission &omission : list.omissions)
    list.notes.push_back(omission.fault);
  return {std::move(mesh), std::move(list.notes), list.is_axisymmetric, std::move(list.omissions)};
}

MeshWithNotes make_mesh(ElementList list, const bool is_curved, const Seams seams, const double scale)
{
  const unsigned dimension = settle_points(list, is_curved, seams, scale);
  return make_whole_mesh(std::move(list), dimension, is_curved, seams);
}

void reject_cells(const std::string &kind)
{
  throw InputError("it has " + kind +
                   ". strata takes lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids.");
}
} // namespace strata
