#include <strata/mesh/mesh.h>

#include "mesh/mesh_share.h"
#include "mesh/sort_few.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <cmath>
#include <set>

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

std::vector<int> largest_at_vertices(const Mesh &mesh, const std::vector<int> &of_label)
{
  std::vector<int> largest(mesh.vertices.size(), -1);
  for (const BoundaryFace &face : mesh.boundary)
    for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
      if (vertex != no_index)
        largest[vertex] = std::max(largest[vertex], of_label[face.label]);
  return largest;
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

BoundingBox bounding_box(const Mesh &mesh)
{
  if (!mesh.share)
    return bounding_box(mesh.vertices);
  // Some of its vertices may have lost their cells.
  std::vector<bool> is_used(mesh.vertices.size(), false);
  for (const BoundaryFace &face : mesh.boundary)
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      is_used[mesh.vertex_of(face.cell, v)] = true;
  std::vector<Point> points;
  for (std::size_t v = 0; v < is_used.size(); ++v)
    if (is_used[v])
      points.push_back(mesh.vertices[v]);
  if (const BoundingBox own = points.empty() ? BoundingBox() : bounding_box(points); !points.empty())
    points = {own.lower, own.upper};
  return bounding_box(mesh.share->communicator.all_gather(points));
}

double mean_mesh_size(const Mesh &mesh)
{
  double volume = 0;
  for (auto [c, end] = own_cells(mesh, Communicator::alone()); c < end; ++c)
    volume += mesh.cell(c).volume();
  const double cells_per_cube = mesh.type.is_cube() ? 1 : std::tgamma(mesh.type.dimension + 1);
  return std::pow(cells_per_cube * sharers_of(mesh).sum(volume) / static_cast<double>(count_all_cells(mesh)),
                  1.0 / mesh.type.dimension);
}

namespace
{
/// Those of the ranks become those of the whole mesh.
void join_pieces_of_ranks(MeshPieces &pieces, const MeshShare &share)
{
  const Partition all(share.communicator, pieces.count);
  for (MeshIndex &piece : pieces.of_vertex)
    piece += piece != no_index ? all.first() : 0;
  std::vector<MeshIndex> at_owners = pieces.of_vertex;
  share.complete(at_owners);
  std::set<std::array<MeshIndex, 2>> links;
  for (std::size_t v = 0; v < at_owners.size(); ++v)
    if (at_owners[v] != pieces.of_vertex[v] && pieces.of_vertex[v] != no_index)
      links.insert({at_owners[v], pieces.of_vertex[v]});
  DisjointSets sets(all.n_unknowns());
  for (const auto &[a, b] : share.communicator.all_gather(std::vector(links.begin(), links.end())))
    sets.join(a, b);
  const std::vector<MeshIndex> numbers = sets.number_sets();
  pieces.count = *boost::max_element(numbers) + 1;
  for (MeshIndex &piece : pieces.of_vertex)
    piece = piece != no_index ? numbers[piece] : no_index;
}
} // namespace

MeshPieces connected_pieces(const Mesh &mesh)
{
  DisjointSets sets(mesh.vertices.size());
  std::vector<unsigned char> is_used(mesh.vertices.size(), 0);
  const unsigned n = mesh.type.n_vertices();
  for (const MeshIndex *cell = mesh.cell_vertices.data(), *end = cell + n * mesh.n_cells(); cell != end; cell += n)
  {
    is_used[cell[0]] = 1;
    for (unsigned v = 1; v < n; ++v)
      if (!sets.have_same_parent(cell[v], cell[0]))
        sets.join(cell[v], cell[0]);
  }
  MeshPieces pieces{0, std::vector(mesh.vertices.size(), no_index)};
  for (MeshIndex v = 0; v < is_used.size(); ++v)
    if (MeshIndex &number = pieces.of_vertex[sets.find(v)]; is_used[v] != 0 && number == no_index)
      number = pieces.count++;
  for (MeshIndex v = 0; v < is_used.size(); ++v)
    pieces.of_vertex[v] = pieces.of_vertex[sets.find(v)];
  if (mesh.share)
    join_pieces_of_ranks(pieces, *mesh.share);
  return pieces;
}
} // namespace strata
