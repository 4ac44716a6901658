#include <strata/mesh/mesh.h>

#include "sort_few.h"

#include "base/disjoint_sets.h"

#include <algorithm>
#include <cmath>

namespace strata
{
Cell Mesh::cell(const std::size_t index) const
{
  Cell geometry{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    geometry.vertices[v] = vertices[vertex_of(index, v)];
  return geometry;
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
