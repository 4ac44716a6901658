#include "mesh/refinement.h"

#include "base/ranges.h"

#include <utility>

namespace strata
{
namespace
{
/// Gives the midpoints of edges, faces and cells their numbers in the fine mesh, once for all cells that share
/// them.
class Midpoints
{
public:
  Midpoints(const Mesh &coarse, std::vector<Point> &fine_vertices)
      : coarse(coarse), fine_vertices(fine_vertices), newest_at_vertex(coarse.vertices.size(), no_index)
  {
  }

  MeshIndex of(const std::size_t cell, const VertexSet set)
  {
    if (count(set) > std::tuple_size_v<FaceKey>)
      return add(coarse.cell(cell).centre(), cell, set);
    const FaceKey key = coarse.key_of(cell, set);
    if (count(set) == 1)
      return key[0];

    // Those made so far hang in a list at their lowest vertex.
    for (MeshIndex known = newest_at_vertex[key[0]]; known != no_index; known = entries[known].older)
      if (entries[known].key == key)
        return entries[known].vertex;
    Point midpoint{};
    for (unsigned i = 0; i < count(set); ++i)
      add_scaled(midpoint, 1.0 / count(set), coarse.vertices[key[i]]);
    entries.push_back({key, add(midpoint, cell, set), newest_at_vertex[key[0]]});
    newest_at_vertex[key[0]] = entries.size() - 1;
    return entries.back().vertex;
  }

private:
  struct Entry
  {
    FaceKey key;
    MeshIndex vertex;
    MeshIndex older;
  };

  /// The point is where it would be in a straight cell.
  MeshIndex add(Point point, const std::size_t cell, const VertexSet set)
  {
    if (coarse.is_curved(cell))
    {
      if (std::exchange(latest_curved, cell) != cell)
        bulges = coarse.curved_cell(cell).bulges;
      const std::vector<MidNode> &nodes = mid_nodes(coarse.type);
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (set >> nodes[k].to == 1 && set % (2U << nodes[k].from) == 1U << nodes[k].from)
          add_scaled(point, 1, bulges[k]);
    }
    fine_vertices.push_back(point);
    return fine_vertices.size() - 1;
  }

  const Mesh &coarse;
  std::vector<Point> &fine_vertices;
  std::vector<MeshIndex> newest_at_vertex;
  std::vector<Entry> entries;
  std::size_t latest_curved = no_index;
  std::vector<Point> bulges;
};

std::vector<BoundaryFace> refine_boundary(const Mesh &mesh)
{
  const CellType type = mesh.type;
  // For each face of the parent, the faces of children whose vertices all come from it.
  std::vector<std::vector<BoundaryFace>> pieces(type.n_faces());
  for (unsigned child = 0; child < type.n_children(); ++child)
    for (unsigned face = 0; face < type.n_faces(); ++face)
    {
      VertexSet sources = 0;
      for (unsigned v = 0; v < type.n_vertices(); ++v)
        if (contains(type.face_vertices(face), v))
          sources |= type.parent_vertices(child, v);
      for (unsigned parent_face = 0; parent_face < type.n_faces(); ++parent_face)
        if (sources == type.face_vertices(parent_face))
          pieces[parent_face].push_back({child, face, 0});
    }

  std::vector<BoundaryFace> boundary;
  for (const BoundaryFace &parent : mesh.boundary)
    for (const BoundaryFace &piece : pieces[parent.face])
      boundary.push_back({parent.cell * type.n_children() + piece.cell, piece.face, parent.label});
  boost::stable_sort(boundary, [](const BoundaryFace &a, const BoundaryFace &b) { return a.cell < b.cell; });
  return boundary;
}
} // namespace

Mesh refine(const Mesh &mesh)
{
  const CellType type = mesh.type;
  std::vector<VertexSet> sources;
  for (unsigned child = 0; child < type.n_children(); ++child)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      sources.push_back(type.parent_vertices(child, v));
  std::vector<VertexSet> distinct_sources = sources;
  boost::sort(distinct_sources);
  distinct_sources.erase(std::unique(distinct_sources.begin(), distinct_sources.end()), distinct_sources.end());

  Mesh fine{type, mesh.vertices, {}, {}, refine_boundary(mesh), mesh.materials, mesh.boundary_parts, mesh.bulges};
  fine.cell_vertices.reserve(mesh.n_cells() * sources.size());
  Midpoints midpoints(mesh, fine.vertices);
  std::array<MeshIndex, 1U << most_cell_vertices> vertex_from{};
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    for (const VertexSet set : distinct_sources)
      vertex_from[set] = midpoints.of(c, set);
    for (const VertexSet set : sources)
      fine.cell_vertices.push_back(vertex_from[set]);
    fine.cell_materials.insert(fine.cell_materials.end(), type.n_children(), mesh.cell_materials[c]);
  }
  return fine;
}

MeshSequence refine_repeatedly(const Mesh &coarse, const unsigned n_refinements)
{
  auto meshes = std::make_shared<std::vector<Mesh>>(1, coarse);
  while (meshes->size() <= n_refinements)
    meshes->push_back(refine(meshes->back()));
  return meshes;
}
} // namespace strata
