#include <strata/mesh/mesh.h>

#include "mesh/sort_few.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <cmath>
#include <map>

namespace strata
{
Cell Mesh::cell(const std::size_t index) const
{
  Cell geometry{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    geometry.vertices[v] = vertices[vertex_of(index, v)];
  return geometry;
}

namespace
{
/// Where a cell of a refinement lies in its ancestor of so many refinements less.
Cell place_in_ancestor(const CellType type, const std::size_t index, const unsigned refinements)
{
  Cell place = reference_cell(type);
  for (unsigned level = refinements; level > 0; --level)
  {
    // The child is a digit of the index, with a bit for each direction.
    const std::size_t parent = index >> (type.dimension * level);
    place = child_of(place, (index >> (type.dimension * (level - 1))) - (parent << type.dimension));
  }
  return place;
}
} // namespace

CurvedCell Mesh::curved_cell(const std::size_t index) const
{
  if (!is_curved(index))
    return {cell(index)};
  // The bulges of a part do not depend on the vertices of the whole.
  const std::size_t n_descendants = n_cells() / bulges->size();
  const CurvedCell ancestor{{type, {}}, (*bulges)[index / n_descendants]};
  return {cell(index),
          ancestor.part(place_in_ancestor(type, index, std::ilogb(n_descendants) / type.dimension)).bulges};
}

CurvedCell Mesh::curved_descendant(const std::size_t index, const unsigned refinements) const
{
  return curved_cell(index >> (type.dimension * refinements)).part(place_in_ancestor(type, index, refinements));
}

Mesh sub_mesh(const Mesh &mesh, const std::vector<bool> &is_kept)
{
  const CellType type = mesh.type;
  std::vector<bool> is_at_cut(mesh.vertices.size(), false);
  for (std::size_t i = 0; i < mesh.cell_vertices.size(); ++i)
    if (!is_kept[i / type.n_vertices()])
      is_at_cut[mesh.cell_vertices[i]] = true;

  Mesh part{type, {}, {}, {}, {}, mesh.materials, mesh.boundary_parts};
  MeshBulges bulges;
  std::vector<MeshIndex> new_vertices(mesh.vertices.size(), no_index);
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

  for (const auto &[key, candidate] : candidates)
    if (candidate.second == 1)
      part.boundary.push_back({candidate.first.cell, candidate.first.face, part.boundary_parts.exempt_label({})});
  boost::stable_sort(part.boundary, [](const BoundaryFace &a, const BoundaryFace &b) { return a.cell < b.cell; });
  if (!bulges.empty())
    part.bulges = std::make_shared<MeshBulges>(std::move(bulges));
  return part;
}

FaceKey Mesh::key_of(const std::size_t cell, const VertexSet set) const
{
  FaceKey key{no_index, no_index, no_index, no_index};
  for (unsigned v = 0, n = 0; v < type.n_vertices(); ++v)
    if (contains(set, v))
      key.at(n++) = vertex_of(cell, v);
  sort_few(key.data(), key.size());
  return key;
}

BoundingBox bounding_box(const std::vector<Point> &points)
{
  BoundingBox box{points.front(), points.front()};
  for (const Point &point : points)
    for (unsigned d = 0; d < 3; ++d)
    {
      box.lower[d] = std::min(box.lower[d], point[d]);
      box.upper[d] = std::max(box.upper[d], point[d]);
    }
  return box;
}

double mean_mesh_size(const Mesh &mesh)
{
  double volume = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    volume += mesh.cell(c).volume();
  const double cells_per_cube = mesh.type.is_cube() ? 1 : std::tgamma(mesh.type.dimension + 1);
  return std::pow(cells_per_cube * volume / static_cast<double>(mesh.n_cells()), 1.0 / mesh.type.dimension);
}

std::vector<MeshIndex> connected_components(const Mesh &mesh)
{
  DisjointSets pieces(mesh.vertices.size());
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    for (unsigned v = 1; v < mesh.type.n_vertices(); ++v)
      pieces.join(mesh.vertex_of(c, v), mesh.vertex_of(c, 0));

  std::vector<MeshIndex> number_of_root(mesh.vertices.size(), no_index);
  std::vector<MeshIndex> components;
  MeshIndex n_components = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    MeshIndex &number = number_of_root[pieces.find(mesh.vertex_of(c, 0))];
    if (number == no_index)
      number = n_components++;
    components.push_back(number);
  }
  return components;
}
} // namespace strata
