#include "mesh/refinement.h"

#include "base/ranges.h"

namespace strata
{
namespace
{
/// For each face of a parent, the faces of its children whose vertices all come from it.
std::vector<std::vector<BoundaryFace>> pieces_of_faces(const CellType type)
{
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
  return pieces;
}

/// The vertex of the fine mesh between these of a cell, whose bulges may be empty.
MeshIndex vertex_between(const Mesh &coarse, const std::size_t cell, const VertexSet set,
                         const std::vector<Point> &bulges, Midpoints &midpoints, std::vector<Point> &points)
{
  if (count(set) == 1)
    return coarse.vertex_of(cell, __builtin_ctz(set));
  MeshIndex vertex = no_index;
  if (count(set) > std::tuple_size_v<FaceKey>)
    vertex = midpoints.add(&coarse.cell_vertices[cell * count(set)], count(set));
  else if (const FaceKey key = coarse.key_of(cell, set); (vertex = midpoints.find(key)) == no_index)
    vertex = midpoints.remember(key, midpoints.add(key.data(), count(set)));
  else
    return vertex;
  for (std::size_t k = 0; k < bulges.size(); ++k)
    if (const MidNode node = mid_nodes(coarse.type)[k];
        set >> node.to == 1 && set % (2U << node.from) == 1U << node.from)
      add_scaled(points[vertex], 1, bulges[k]);
  return vertex;
}
} // namespace

void split_cells(const Mesh &mesh, const std::vector<bool> &is_split, Midpoints &midpoints, Mesh &fine)
{
  const CellType type = mesh.type;
  const std::size_t n = type.n_vertices();
  std::vector<VertexSet> sources;
  for (unsigned child = 0; child < type.n_children(); ++child)
    for (unsigned v = 0; v < n; ++v)
      sources.push_back(type.parent_vertices(child, v));
  std::vector<VertexSet> distinct_sources = sources;
  boost::sort(distinct_sources);
  distinct_sources.erase(std::unique(distinct_sources.begin(), distinct_sources.end()), distinct_sources.end());
  const std::vector<std::vector<BoundaryFace>> pieces = pieces_of_faces(type);

  const std::size_t n_cells = mesh.n_cells() + (type.n_children() - 1) * boost::count(is_split, true);
  fine.cell_vertices.reserve(n_cells * n);
  fine.cell_materials.reserve(n_cells);
  std::array<MeshIndex, 1U << most_cell_vertices> vertex_from{};
  auto face = mesh.boundary.begin();
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const auto first = static_cast<MeshIndex>(fine.n_cells());
    for (; face != mesh.boundary.end() && face->cell == c; ++face)
      for (const BoundaryFace &piece :
           is_split[c] ? pieces[face->face] : std::vector{BoundaryFace{0, face->face, 0}})
        fine.boundary.push_back({first + piece.cell, piece.face, face->label});
    fine.cell_materials.insert(fine.cell_materials.end(), is_split[c] ? type.n_children() : 1,
                               mesh.cell_materials[c]);
    if (!is_split[c])
    {
      std::copy_n(&mesh.cell_vertices[c * n], n, std::back_inserter(fine.cell_vertices));
      continue;
    }
    const std::vector<Point> bulges = mesh.is_curved(c) ? mesh.curved_cell(c).bulges : std::vector<Point>();
    for (const VertexSet set : distinct_sources)
      vertex_from[set] = vertex_between(mesh, c, set, bulges, midpoints, fine.vertices);
    for (const VertexSet set : sources)
      fine.cell_vertices.push_back(vertex_from[set]);
  }
  boost::stable_sort(fine.boundary, [](const BoundaryFace &a, const BoundaryFace &b) { return a.cell < b.cell; });
}

Mesh refine(const Mesh &mesh)
{
  const auto lineage = mesh.lineage ? std::make_shared<Lineage>(Lineage{mesh.lineage->tree}) : nullptr;
  Mesh fine{mesh.type, mesh.vertices, {}, {}, {}, mesh.materials, mesh.boundary_parts, mesh.bulges, {}, lineage};
  Midpoints midpoints(fine.vertices, lineage ? &lineage->tree : nullptr);
  split_cells(mesh, std::vector<bool>(mesh.n_cells(), true), midpoints, fine);
  return fine;
}

MeshSequence refine_repeatedly(const Mesh &coarse, const unsigned n_refinements)
{
  auto meshes = std::make_shared<std::vector<Mesh>>(1, coarse);
  while (meshes->size() <= n_refinements)
    meshes->push_back(refine(meshes->back()));
  return meshes;
}

unsigned turns_to_shortest_diagonal(const MeshIndex *corners, const std::vector<Point> &points)
{
  const auto other = [&](const unsigned k) { return points[corners[1 + k % 3]]; };
  unsigned best = 0;
  double shortest = HUGE_VAL;
  for (unsigned turn = 0; turn < 3; ++turn)
  {
    const Point diagonal =
        difference(difference(points[corners[0]], other(turn)), difference(other(turn + 2), other(turn + 1)));
    const double square = inner_product(diagonal, diagonal);
    best = square < (1 - 2e-12) * shortest ? turn : best;
    shortest = best == turn ? square : shortest;
  }
  return best;
}
} // namespace strata
