#include "mesh/pinches.h"

#include "base/disjoint_sets.h"

#include <strata/base/errors.h>

#include <map>

namespace strata
{
namespace
{
/// The vertices of a cube, and its edges unless those are its faces.
std::vector<VertexSet> joints_of(const CellType type)
{
  std::vector<VertexSet> joints;
  for (unsigned v = 0; v < type.n_vertices(); ++v)
  {
    joints.push_back(1U << v);
    for (unsigned d = 0; type.dimension == 3 && d < 3; ++d)
      if (!contains(v, d))
        joints.push_back(1U << v | 1U << (v | 1U << d));
  }
  return joints;
}

/// Whether the faces at a joint connect all its cells.
bool are_connected(const Mesh &mesh, const std::vector<std::pair<MeshIndex, VertexSet>> &cells)
{
  DisjointSets sets(cells.size());
  std::map<FaceKey, MeshIndex> first_at_face;
  std::size_t n_sets = cells.size();
  for (MeshIndex k = 0; k < cells.size(); ++k)
    for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
      if (const VertexSet face = mesh.type.face_vertices(f); (cells[k].second & ~face) == 0)
        n_sets -=
            sets.join(first_at_face.try_emplace(mesh.key_of(cells[k].first, face), k).first->second, k) ? 1 : 0;
  return n_sets == 1;
}
} // namespace

void check_no_pinches(const Mesh &mesh, const int n_ranks)
{
  if (n_ranks == 1 || !mesh.type.is_cube() || mesh.type.dimension == 1)
    return;
  std::vector<bool> is_outside(mesh.vertices.size(), false);
  for (const BoundaryFace &face : mesh.boundary)
    for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
      if (vertex != no_index)
        is_outside[vertex] = true;

  const std::vector<VertexSet> joints = joints_of(mesh.type);
  std::map<FaceKey, std::vector<std::pair<MeshIndex, VertexSet>>> cells_at;
  for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
  {
    VertexSet outside = 0;
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      outside |= is_outside[mesh.vertex_of(c, v)] ? 1U << v : 0;
    for (const VertexSet joint : joints)
      if ((joint & ~outside) == 0)
        cells_at[mesh.key_of(c, joint)].emplace_back(c, joint);
  }
  for (const auto &[key, cells] : cells_at)
    if (!are_connected(mesh, cells))
      throw InputError("Mesh/File: cells meet in nothing but a vertex or an edge at " +
                       to_text(mesh.vertices[key[0]], mesh.type.dimension) +
                       ", which deal.II's triangulation cannot share among ranks. Use one rank, or degree 1 on "
                       "uniform meshes with Solver/Backend = auto and any method but gmg.");
}
} // namespace strata
