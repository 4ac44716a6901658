#include "patches/seam_exchange.h"

#include "base/ranges.h"

#include <tuple>

namespace strata
{
namespace
{
struct Sighting
{
  FaceKey key;
  SeamSide side;
  DirichletEntry dirichlet;
};

/// Every seam whose vertices all belong to this rank's patches, once for each patch that touches it.
std::vector<Sighting> sight_seams(const Mesh &mesh, const CellShares &shares, const PatchTiling &tiling,
                                  const DirichletEntries &boundary)
{
  const std::vector<bool> is_near = shares.own_vertices(mesh);

  std::vector<Sighting> sightings;
  for (unsigned node_class = 0; node_class < tiling.n_classes(); ++node_class)
  {
    if (node_class == tiling.interior_class() || tiling.n_nodes_in_class(node_class) == 0)
      continue;
    const VertexSet vertices = tiling.vertices_of_class(node_class);
    auto face = mesh.boundary.begin();
    for (MeshIndex patch = 0; patch < mesh.n_cells(); ++patch)
    {
      Sighting sighting{mesh.key_of(patch, vertices), {patch, node_class}, not_dirichlet};
      for (; face != mesh.boundary.end() && face->cell == patch; ++face)
        if ((vertices & ~mesh.type.face_vertices(face->face)) == 0)
          sighting.dirichlet = std::max(sighting.dirichlet, boundary[face->label]);
      if (all_of(sighting.key, [&](const MeshIndex v) { return v == no_index || is_near[v]; }))
        sightings.push_back(sighting);
    }
  }
  return sightings;
}
} // namespace

std::vector<Seam> find_seams(const Mesh &patch_mesh, const CellShares &shares, const PatchTiling &tiling,
                             const DirichletEntries &boundary)
{
  std::vector<Sighting> sightings = sight_seams(patch_mesh, shares, tiling, boundary);
  boost::sort(sightings, [](const Sighting &a, const Sighting &b)
              { return std::tie(a.key, a.side.patch) < std::tie(b.key, b.side.patch); });

  std::vector<Seam> seams;
  for (auto sighting = sightings.begin(); sighting != sightings.end();)
  {
    Seam seam;
    for (const FaceKey key = sighting->key; sighting != sightings.end() && sighting->key == key; ++sighting)
    {
      seam.sides.push_back(sighting->side);
      seam.dirichlet = std::max(seam.dirichlet, sighting->dirichlet);
    }
    if (any_of(seam.sides, [&](const SeamSide &side) { return shares.is_mine(side.patch); }))
      seams.push_back(std::move(seam));
  }
  return seams;
}
} // namespace strata
