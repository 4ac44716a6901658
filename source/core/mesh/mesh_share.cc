#include "mesh/mesh_share.h"

#include "base/ranges.h"

namespace strata
{
std::pair<std::size_t, std::size_t> own_cells(const Mesh &mesh, const Communicator &communicator)
{
  if (mesh.share)
    return {mesh.share->first_cell, mesh.share->end_cell};
  const std::size_t n_ranks = communicator.size(), rank = communicator.rank();
  const auto start_of = [&](const std::size_t r) { return (r * mesh.n_cells() + n_ranks - 1) / n_ranks; };
  return {start_of(rank), start_of(rank + 1)};
}

void set_share(Mesh &mesh, MeshShare share)
{
  // The cells are in the order of their lowest vertices.
  const auto first_from = [&](const MeshIndex vertex)
  {
    const std::size_t n = mesh.type.n_vertices();
    const auto is_before = [&](const Label &material)
    {
      const MeshIndex *vertices = &mesh.cell_vertices[n * (&material - mesh.cell_materials.data())];
      return *std::min_element(vertices, vertices + n) < vertex;
    };
    const std::vector<Label> &cells = mesh.cell_materials;
    return std::partition_point(cells.begin(), cells.end(), is_before) - cells.begin();
  };
  share.first_cell = first_from(share.first_vertex);
  share.end_cell = first_from(share.end_vertex);
  share.n_cells =
      static_cast<std::uint64_t>(share.communicator.sum(static_cast<double>(share.end_cell - share.first_cell)));
  mesh.share = std::make_shared<MeshShare>(std::move(share));
}

Mesh gather_faces(const Mesh &mesh, const std::vector<BoundaryFace> &faces)
{
  const Communicator communicator = sharers_of(mesh);
  Mesh skin{mesh.type, {}, {}, {}, communicator.all_gather(faces), mesh.materials, mesh.boundary_parts};
  for (const BoundaryFace &face : faces)
  {
    skin.cell_materials.push_back(mesh.cell_materials[face.cell]);
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      skin.vertices.push_back(mesh.vertices[mesh.vertex_of(face.cell, v)]);
  }
  skin.vertices = communicator.all_gather(skin.vertices);
  skin.cell_materials = communicator.all_gather(skin.cell_materials);
  skin.cell_vertices = consecutive<MeshIndex>(skin.vertices.size());
  for (MeshIndex k = 0; k < skin.boundary.size(); ++k)
    skin.boundary[k].cell = k;
  return skin;
}
} // namespace strata
