#include "base/ranges.h"
#include "formats/meshes/elements.h"

#include <strata/base/text.h>

namespace strata
{
Element side_of(const Element &element, const std::size_t side)
{
  using Sides = std::vector<std::vector<unsigned>>;
  static const std::array<Sides, 3> of_cubes{
      Sides{{0}, {1}}, Sides{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
      Sides{{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}};
  static const std::array<Sides, 3> of_simplices{Sides{{0}, {1}}, Sides{{0, 1}, {1, 2}, {2, 0}},
                                                 Sides{{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}};
  const std::vector<unsigned> &corners =
      (element.type.is_cube() ? of_cubes : of_simplices)[element.type.dimension - 1][side];
  Element face{element.type.face_type(), {}, {}, element.number};
  for (std::size_t v = 0; v < corners.size(); ++v)
    face.corners[v] = element.corners[corners[v]];
  return face;
}

void add_faces_of_node_sets(ElementList &list, const unsigned dimension)
{
  if (list.node_sets.empty())
    return;
  std::vector<std::vector<int>> sets_of_point(list.points.size());
  for (const auto &[id, points] : list.node_sets)
    for (const MeshIndex point : points)
      if (sets_of_point[point].empty() || sets_of_point[point].back() != id)
        sets_of_point[point].push_back(id);

  for (std::size_t c = 0, n = list.elements.size(); c < n; ++c)
    for (unsigned side = 0; list.elements[c].type.dimension == dimension && side < list.elements[c].type.n_faces();
         ++side)
    {
      Element face = side_of(list.elements[c], side);
      for (const int id : sets_of_point[face.corners[0]])
        if (std::all_of(face.corners.begin(), face.corners.begin() + face.type.n_vertices(),
                        [&](const MeshIndex point) {
                          return std::binary_search(sets_of_point[point].begin(), sets_of_point[point].end(), id);
                        }))
          face.ids.push_back(id);
      if (!face.ids.empty())
        list.elements.push_back(std::move(face));
    }
}

BoundaryGroups::BoundaryGroups(const std::vector<Element> &listed, const std::vector<MeshIndex> &vertex_of_point)
    : vertex_of_point(vertex_of_point)
{
  for (Element face : listed)
  {
    // The side of a collapsed cell may be a mere edge or point.
    if (face.type.dimension > 0 && sorted_corners(face)[face.type.dimension] == no_index)
      continue;
    bool is_on_mesh = true;
    for (unsigned v = 0; v < face.type.n_vertices(); ++v)
    {
      face.corners[v] = vertex_of_point[face.corners[v]];
      is_on_mesh = is_on_mesh && face.corners[v] != no_index;
    }
    const Corners key = sorted_corners(face);
    std::vector<int> &ids = (is_on_mesh ? faces[{key[0], key[1], key[2], key[3]}] : strays.emplace_back()).ids;
    boost::push_back(ids, face.ids);
  }
}

std::vector<int> BoundaryGroups::ids_of(const FaceKey &boundary_face)
{
  const auto known = faces.find(boundary_face);
  if (known == faces.end())
    return {};
  known->second.is_on_boundary = true;
  return known->second.ids;
}

void BoundaryGroups::tell_what_is_dropped(Mesh &mesh, ElementList &list) const
{
  struct Counts
  {
    std::size_t all = 0, dropped = 0;
  };

  std::map<int, Counts> groups;
  const auto count_face = [&](const Face &face)
  {
    for (const int id : std::set<int>(face.ids.begin(), face.ids.end()))
      groups[id] = {groups[id].all + 1, groups[id].dropped + (face.is_on_boundary ? 0 : 1)};
  };
  for (const auto &face : faces)
    count_face(face.second);
  std::for_each(strays.begin(), strays.end(), count_face);

  std::vector<std::string> shortened;
  for (const auto &[id, counts] : groups)
  {
    // Between the two walls of a node set there are inner faces that nobody meant. Its lone nodes tell more.
    if (counts.dropped == 0 || id == 0 || list.node_sets.count(id) > 0)
      continue;
    const std::string share = std::to_string(counts.dropped) + " of " + counted(counts.all, "face");
    mesh.boundary_parts.add_omission(
        id,
        {Omitted::inner_faces, "has " + share + " inside the domain or apart from it, where no condition holds",
         "Cut the mesh open there or take them out of the group"});
    if (list.inner_groups.count(id) == 0)
      shortened.push_back(share + " of " + mesh.boundary_parts.describe(id));
  }
  const auto n_unnamed = boost::count_if(strays, [](const Face &face)
                                         { return all_of(face.ids, [](const int id) { return id == 0; }); });
  if (n_unnamed > 0 && mesh.type.dimension > 1)
    list.notes.push_back("only cells of the highest dimension are used, which drops " +
                         counted(n_unnamed, "other element") + " apart from them");
  if (!shortened.empty())
    list.notes.push_back(
        "no boundary condition holds on tagged faces that lie inside the domain or apart from it, "
        "so these are dropped: " +
        listing(shortened));
  find_lone_nodes(mesh, list);
}

void BoundaryGroups::find_lone_nodes(Mesh &mesh, const ElementList &list) const
{
  // A group of points or edges that has the name of a boundary part is meant to be held with it.
  std::map<int, std::vector<MeshIndex>> points_of_part = list.node_sets;
  std::multimap<std::string, int> parts_named;
  for (const auto &[group, name] : list.names)
    if (group.first + 1 == mesh.type.dimension)
      parts_named.emplace(comparable(name), group.second);
  for (const Element &element : list.elements)
    for (const int id : element.ids)
      if (const auto name = list.names.find({element.type.dimension, id}); name != list.names.end())
        for (auto [part, end] = parts_named.equal_range(comparable(name->second)); part != end; ++part)
          std::copy_n(element.corners.begin(), element.type.n_vertices(),
                      std::back_inserter(points_of_part[part->second]));

  std::set<std::pair<int, MeshIndex>> covered;
  for (const auto &[key, face] : faces)
    for (const int id : face.ids)
      for (const MeshIndex vertex : key)
        if (face.is_on_boundary && points_of_part.count(id) > 0)
          covered.emplace(id, vertex);

  for (const auto &[id, points] : points_of_part)
  {
    std::set<MeshIndex> lone;
    for (const MeshIndex point : points)
      if (const MeshIndex vertex = vertex_of_point[point]; vertex != no_index && covered.count({id, vertex}) == 0)
        lone.insert(vertex);
    if (!lone.empty())
      mesh.boundary_parts.add_omission(id, {Omitted::lone_nodes,
                                            "has " + counted(lone.size(), "node") +
                                                " on none of its boundary faces, " +
                                                (lone.size() > 1 ? "the first at " : "at ") +
                                                to_text(mesh.vertices[*lone.begin()], mesh.type.dimension) +
                                                ", and a condition holds only on whole faces",
                                            "Give the set whole faces"});
  }
}
} // namespace strata
