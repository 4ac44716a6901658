#include <strata/mesh/mesh.h>

#include "base/ranges.h"
#include "mesh/mesh_share.h"

#include <map>

namespace strata
{
Mesh sub_mesh(const Mesh &mesh, const std::vector<bool> &is_kept)
{
  const CellType type = mesh.type;
  std::vector<bool> is_at_cut(mesh.vertices.size(), false);
  for (std::size_t i = 0; i < mesh.cell_vertices.size(); ++i)
    if (!is_kept[i / type.n_vertices()])
      is_at_cut[mesh.cell_vertices[i]] = true;

  Mesh part{type, {}, {}, {}, {}, mesh.materials, mesh.boundary_parts};
  MeshBulges bulges;
  // A shared mesh keeps its vertices, so that its messages hold.
  std::vector<MeshIndex> new_vertices = mesh.share ? consecutive<MeshIndex>((part.vertices = mesh.vertices).size())
                                                   : std::vector(mesh.vertices.size(), no_index);
  // The faces that may be new boundary, with the number of cells that they have.
  std::map<FaceKey, std::pair<BoundaryFace, unsigned>> candidates;
  auto old_face = mesh.boundary.begin();
  for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
  {
    const auto number = static_cast<MeshIndex>(part.n_cells());
    unsigned old_faces = 0;
    for (; old_face != mesh.boundary.end() && old_face->cell == c; ++old_face)
    {
      old_faces |= 1U << old_face->face;
      if (is_kept[c])
        part.boundary.push_back({number, old_face->face, old_face->label});
    }
    if (!is_kept[c])
      continue;
    for (unsigned f = 0; f < type.n_faces(); ++f)
      if (const FaceKey key = mesh.key_of(c, type.face_vertices(f)); is_at_cut[key[0]] && !contains(old_faces, f))
        ++candidates.try_emplace(key, BoundaryFace{number, f, 0}, 0).first->second.second;
    for (unsigned v = 0; v < type.n_vertices(); ++v)
    {
      MeshIndex &vertex = new_vertices[mesh.vertex_of(c, v)];
      if (vertex == no_index)
      {
        vertex = part.vertices.size();
        part.vertices.push_back(mesh.vertices[mesh.vertex_of(c, v)]);
      }
      part.cell_vertices.push_back(vertex);
    }
    part.cell_materials.push_back(mesh.cell_materials[c]);
    if (mesh.bulges)
      bulges.push_back((*mesh.bulges)[c]);
  }

  // Only at its own vertices does a rank know both sides of every face.
  const auto is_own = [&](const MeshIndex vertex) { return !mesh.share || mesh.share->owns(vertex); };
  std::vector<BoundaryFace> cut;
  for (const auto &[key, candidate] : candidates)
    if (candidate.second == 1 && any_of(key, is_own))
      cut.push_back(candidate.first);
  const Label label = sharers_of(mesh).any(!cut.empty()) ? part.boundary_parts.exempt_label({}) : 0;
  for (const BoundaryFace &face : cut)
    part.boundary.push_back({face.cell, face.face, label});
  if (mesh.share)
    set_share(part, *mesh.share);
  boost::stable_sort(part.boundary, [](const BoundaryFace &a, const BoundaryFace &b) { return a.cell < b.cell; });
  if (!bulges.empty())
    part.bulges = std::make_shared<MeshBulges>(std::move(bulges));
  return part;
}
} // namespace strata
