// The two cells at an inner face go round it in opposite senses. So each face adds a hash that changes its sign
// with that sense to its lowest vertex, and only the faces of the few vertices where something is left have to be
// matched.

#include "mesh/outer_faces.h"

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "mesh/mesh_share.h"
#include "mesh/simplex.h"

#include <strata/base/errors.h>

namespace strata
{
namespace
{
/// The vertices of each face in the order in which a right-handed cell goes round it.
template <unsigned dimension, bool is_cube>
constexpr auto face_cycles()
{
  if constexpr (dimension == 1)
    return std::array<std::array<unsigned, 1>, 2>{{{is_cube ? 0 : 1}, {is_cube ? 1 : 0}}};
  else if constexpr (dimension == 2 && is_cube)
    return std::array<std::array<unsigned, 2>, 4>{{{2, 0}, {1, 3}, {0, 1}, {3, 2}}};
  else if constexpr (dimension == 2)
    return std::array<std::array<unsigned, 2>, 3>{{{1, 2}, {2, 0}, {0, 1}}};
  else if constexpr (is_cube)
    return std::array<std::array<unsigned, 4>, 6>{
        {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};
  else
    return std::array<std::array<unsigned, 3>, 4>{{{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};
}

/// The finalizer of SplitMix64.
std::uint64_t scrambled(std::uint64_t bits)
{
  bits = (bits + 0x9E3779B97F4A7C15U) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
  return bits ^ bits >> 31U;
}

/// The faces at those vertices. Lines have few, and give all.
template <unsigned dimension, bool is_cube>
std::vector<BoundaryFace> unbalanced_faces(const Mesh &mesh)
{
  static constexpr auto cycles = face_cycles<dimension, is_cube>();
  constexpr unsigned n = is_cube ? 1U << dimension : dimension + 1, n_round = cycles[0].size();
  const auto lowest_on = [&](const std::size_t cell, const unsigned face)
  {
    MeshIndex lowest = no_index;
#pragma GCC unroll 4
    for (const unsigned v : cycles[face])
      lowest = std::min(lowest, mesh.cell_vertices[cell * n + v]);
    return lowest;
  };
  std::vector<std::uint64_t> sums(mesh.vertices.size(), dimension == 1 ? 1 : 0);
  for (std::size_t c = 0; c < mesh.n_cells() && dimension > 1; ++c)
  {
    std::array<std::uint64_t, n> marks{};
#pragma GCC unroll 8
    for (unsigned v = 0; v < n; ++v)
      marks[v] = scrambled(mesh.cell_vertices[c * n + v]);
    const bool is_mirrored = !is_cube && Simplex<dimension>(mesh, c).determinant < 0;
#pragma GCC unroll 6
    for (unsigned f = 0; f < cycles.size(); ++f)
    {
      std::uint64_t hash = 0;
#pragma GCC unroll 4
      for (unsigned k = 0; k < (dimension == 2 ? 1 : n_round); ++k)
      {
        const std::uint64_t from = marks[cycles[f][k]], to = marks[cycles[f][(k + 1) % n_round]];
        hash += (from - to) * ((from * to) | 1U);
      }
      sums[lowest_on(c, f)] += is_mirrored ? -hash : hash;
    }
  }
  std::vector<unsigned char> is_left(sums.size());
  for (MeshIndex v = 0; v < sums.size(); ++v)
    is_left[v] = sums[v] != 0 && (!mesh.share || mesh.share->owns(v)) ? 1 : 0;
  std::vector<BoundaryFace> faces;
  for (MeshIndex c = 0; c < mesh.n_cells(); ++c)
#pragma GCC unroll 6
    for (unsigned f = 0; f < cycles.size(); ++f)
      if (is_left[lowest_on(c, f)] != 0)
        faces.push_back({c, f, 0});
  return faces;
}

/// Whether the two cells at a face lie on the same side of it.
bool overlap(const Mesh &mesh, const FaceKey &key, const BoundaryFace &a, const BoundaryFace &b)
{
  const CellType type = mesh.type;
  if (type.dimension == 3 && type.is_cube())
    return false; // A warped face has no one normal to tell by.
  const Point &corner = mesh.vertices[key[0]];
  const auto edge = [&](const unsigned k) { return difference(mesh.vertices[key[k]], corner); };
  const Point normal = type.dimension == 1
                           ? Point{1, 0, 0}
                           : cross_product(edge(1), type.dimension == 2 ? Point{0, 0, 1} : edge(2));
  const auto height = [&](const BoundaryFace &face)
  {
    const Point inside =
        type.is_cube() ? mesh.cell(face.cell).centre() : mesh.vertices[mesh.vertex_of(face.cell, face.face)];
    return inner_product(normal, difference(inside, corner));
  };
  return height(a) * height(b) > 0;
}

/// With the position of each, in the order of the keys.
std::vector<std::pair<FaceKey, MeshIndex>> sorted_keys(const Mesh &mesh, const std::vector<BoundaryFace> &faces)
{
  std::vector<FaceKey> keys(faces.size());
  const auto for_each = [&](const auto &visit)
  {
    for (MeshIndex k = 0; k < faces.size(); ++k)
      visit(keys[k][0], std::pair(keys[k], k));
  };
  std::transform(faces.begin(), faces.end(), keys.begin(),
                 [&](const BoundaryFace &face)
                 { return mesh.key_of(face.cell, mesh.type.face_vertices(face.face)); });
  std::vector<std::pair<FaceKey, MeshIndex>> sorted;
  const Buffer<MeshIndex> starts = sort_into_rows<MeshIndex>(mesh.vertices.size(), for_each, sorted);
  for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
    std::sort(sorted.begin() + starts[v], sorted.begin() + starts[v + 1]);
  return sorted;
}
} // namespace

std::vector<BoundaryFace> outer_faces(const Mesh &mesh)
{
  std::vector<BoundaryFace> faces;
  with_constant(mesh.type.dimension,
                [&](const auto dimension)
                {
                  faces = mesh.type.is_cube() ? unbalanced_faces<dimension(), true>(mesh)
                                              : unbalanced_faces<dimension(), false>(mesh);
                });
  const std::vector<std::pair<FaceKey, MeshIndex>> keys = sorted_keys(mesh, faces);
  for (std::size_t k = 0; k + 1 < keys.size(); ++k)
    if (const FaceKey &key = keys[k].first; key == keys[k + 1].first)
    {
      BoundaryFace &first = faces[keys[k].second], &second = faces[keys[++k].second];
      if ((k + 1 < keys.size() && key == keys[k + 1].first) || overlap(mesh, key, first, second))
        throw InputError("cells overlap at the face around " +
                         to_text(mesh.cell(first.cell).face(first.face).centre(), mesh.type.dimension) + ".");
      first.cell = second.cell = no_index;
    }
  boost::remove_erase_if(faces, [](const BoundaryFace &face) { return face.cell == no_index; });
  faces.shrink_to_fit();
  return faces;
}

void label_boundary(Mesh &mesh, const std::function<std::vector<int>(const FaceKey &)> &boundary_ids)
{
  // The labels are given in the order of the keys.
  for (const auto &[key, position] : sorted_keys(mesh, mesh.boundary))
    mesh.boundary[position].label = mesh.boundary_parts.label_for(boundary_ids(key));
}
} // namespace strata
