#include "mesh/local_refinement.h"

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "mesh/refinement.h"

namespace strata
{
namespace
{
/// A cube's children would touch each coarser cell that touches it. They all do so at the vertex of its parent.
void mark_coarser_neighbours(const Mesh &mesh, std::vector<bool> &is_marked)
{
  const CellsAtVertices cells_at(mesh);
  std::vector<std::uint8_t> levels(mesh.n_cells());
  std::vector<MeshIndex> waiting;
  for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
  {
    levels[c] = level_of_cell(mesh, c);
    if (is_marked[c])
      waiting.push_back(c);
  }
  while (!waiting.empty())
  {
    const MeshIndex cell = waiting.back();
    waiting.pop_back();
    for (const MeshIndex other : cells_at[mesh.vertex_of(cell, child_number(mesh, cell))])
      if (levels[other] < levels[cell] && !is_marked[other])
      {
        is_marked[other] = true;
        waiting.push_back(other);
      }
  }
}

/// A vertex hangs if it is the middle of an edge or a face that some cell still has.
std::vector<bool> find_hanging(const Mesh &mesh, const Midpoints &midpoints, Lineage &lineage)
{
  const CellType type = mesh.type;
  std::vector<bool> hangs(mesh.vertices.size(), false);
  lineage.split_faces.assign(mesh.n_cells(), 0);
  std::vector<VertexSet> faces;
  for (unsigned f = 0; type.dimension > 1 && f < type.n_faces(); ++f)
    faces.push_back(type.face_vertices(f));
  std::vector<VertexSet> parts = faces;
  for (unsigned f = 0; type.dimension == 3 && f < faces.size(); ++f)
    for (unsigned g = 0; g < f - f % 2; ++g)
      parts.push_back(faces[f] & faces[g]);
  // Few cells have a vertex that smaller ones have too.
  std::vector<std::uint8_t> levels(mesh.n_cells()), finest_at(mesh.vertices.size(), 0);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    levels[c] = level_of_cell(mesh, c);
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      finest_at[mesh.vertex_of(c, v)] = std::max(finest_at[mesh.vertex_of(c, v)], levels[c]);
  }
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    VertexSet at_smaller = 0;
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      at_smaller |= finest_at[mesh.vertex_of(c, v)] > levels[c] ? 1U << v : 0;
    for (std::size_t k = 0; at_smaller != 0 && k < parts.size(); ++k)
      if (const MeshIndex middle =
              (parts[k] & ~at_smaller) == 0 ? midpoints.find(mesh.key_of(c, parts[k])) : no_index;
          middle != no_index)
      {
        hangs[middle] = true;
        lineage.split_faces[c] |= k < faces.size() ? 1U << k : 0;
      }
  }
  for (MeshIndex v = 0; v < hangs.size(); ++v)
    if (hangs[v])
      lineage.hanging.push_back(v);
  return hangs;
}

void find_cell_nodes(const Mesh &mesh, const std::vector<bool> &hangs, Lineage &lineage)
{
  const std::size_t n = mesh.type.n_vertices();
  lineage.cell_nodes = mesh.cell_vertices;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    MeshIndex *nodes = &lineage.cell_nodes[c * n];
    if (std::none_of(nodes, nodes + n, [&](const MeshIndex vertex) { return hangs[vertex]; }))
      continue;
    // From the parent's own corner outwards, so that a vertex has just one parent that is no node yet.
    for (unsigned steps = 1, child = child_number(mesh, c); steps < n; ++steps)
      if (MeshIndex &node = nodes[child ^ steps]; hangs[node])
        node = *boost::find_if(lineage.tree.parents_of(node),
                               [&](const MeshIndex parent) { return std::count(nodes, nodes + n, parent) == 0; });
  }
}
} // namespace

CellsAtVertices::CellsAtVertices(const Mesh &mesh)
{
  const auto for_each_corner = [&, n = mesh.type.n_vertices()](const auto &visit)
  {
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      for (unsigned v = 0; v < n; ++v)
        visit(mesh.cell_vertices[c * n + v], c);
  };
  starts = sort_into_rows<std::size_t>(mesh.vertices.size(), for_each_corner, cells);
}

Mesh start_adaptive_mesh(const Mesh &coarse, const unsigned refinements)
{
  Mesh mesh = coarse;
  const std::size_t n = mesh.vertices.size();
  mesh.lineage = std::make_shared<Lineage>(
      Lineage{{mean_mesh_size(coarse), std::vector<std::uint8_t>(n, 0), std::vector<std::size_t>(n + 1, 0)}});
  for (unsigned level = 0; level < refinements; ++level)
    mesh = refine(mesh);
  return mesh;
}

Mesh split_cubes(const Mesh &mesh, std::vector<bool> is_marked)
{
  mark_coarser_neighbours(mesh, is_marked);
  const auto lineage = std::make_shared<Lineage>(Lineage{mesh.lineage->tree});
  Mesh fine{mesh.type, mesh.vertices, {}, {}, {}, mesh.materials, mesh.boundary_parts, {}, {}, lineage};
  Midpoints midpoints(fine.vertices, &lineage->tree);
  for (const MeshIndex vertex : mesh.lineage->hanging)
  {
    FaceKey key{no_index, no_index, no_index, no_index};
    boost::copy(lineage->tree.parents_of(vertex), key.begin());
    midpoints.remember(key, vertex);
  }
  split_cells(mesh, is_marked, midpoints, fine);
  if (const std::vector<bool> hangs = find_hanging(fine, midpoints, *lineage); !lineage->hanging.empty())
    find_cell_nodes(fine, hangs, *lineage);
  return fine;
}
} // namespace strata
