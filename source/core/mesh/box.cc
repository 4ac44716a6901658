#include "base/ranges.h"

#include <strata/mesh/box.h>

#include <numeric>

namespace strata
{
namespace
{
using BoxPoint = std::array<unsigned, 3>;

constexpr int notch_id = 6;

/// For each cell in a cube, which corners of the cube are its vertices.
std::vector<unsigned> corners_of_cells(const CellType type)
{
  std::vector<unsigned> corners;
  if (type.is_cube())
  {
    corners.resize(type.n_vertices());
    std::iota(corners.begin(), corners.end(), 0);
    return corners;
  }
  auto directions = consecutive<unsigned>(type.dimension);
  do
  {
    corners.push_back(0);
    for (const unsigned d : directions)
      corners.push_back(corners.back() | 1U << d);
  } while (std::next_permutation(directions.begin(), directions.end()));
  return corners;
}

class BoxMaker
{
public:
  explicit BoxMaker(const BoxDescription &box) : box(box), dimension(box.type.dimension), mesh{box.type}
  {
    for (unsigned d = 0; d < dimension; ++d)
      n_cubes[d] = box.subdivisions[d];
    vertex_at.assign(flat_index(n_cubes) + 1, no_index);
  }

  Mesh make()
  {
    const std::vector<unsigned> corners = corners_of_cells(box.type);
    for (unsigned k = 0; k < std::max(n_cubes[2], 1U); ++k)
      for (unsigned j = 0; j < std::max(n_cubes[1], 1U); ++j)
        for (unsigned i = 0; i < n_cubes[0]; ++i)
          if (const bool is_in_upper_corner = 2 * i >= n_cubes[0] && 2 * j >= n_cubes[1] && 2 * k >= n_cubes[2];
              !(box.is_l_shape && is_in_upper_corner))
            for (const unsigned corner : corners)
              mesh.cell_vertices.push_back(
                  vertex({i + (corner & 1U), j + (corner >> 1U & 1U), k + (corner >> 2U)}));
    mesh.cell_materials.assign(mesh.cell_vertices.size() / box.type.n_vertices(), mesh.materials.label_for({}));

    finish_mesh(mesh, [&](const FaceKey &face) { return std::vector<int>{side_of(face)}; });

    for (unsigned side = 0; side < 2 * dimension; ++side)
      mesh.boundary_parts.set_name(static_cast<int>(side), side_name(side));
    if (box.is_l_shape)
      mesh.boundary_parts.set_name(notch_id, "notch");
    return std::move(mesh);
  }

private:
  std::size_t flat_index(const BoxPoint &at) const
  {
    return at[0] + (n_cubes[0] + std::size_t{1}) * (at[1] + (n_cubes[1] + std::size_t{1}) * at[2]);
  }

  MeshIndex vertex(const BoxPoint &at)
  {
    MeshIndex &index = vertex_at[flat_index(at)];
    if (index == no_index)
    {
      Point point{};
      for (unsigned d = 0; d < dimension; ++d)
        point[d] =
            at[d] == n_cubes[d] ? box.upper[d] : box.lower[d] + (box.upper[d] - box.lower[d]) * at[d] / n_cubes[d];
      index = mesh.vertices.size();
      mesh.vertices.push_back(point);
    }
    return index;
  }

  int side_of(const FaceKey &face) const
  {
    for (unsigned side = 0; side < 2 * dimension; ++side)
    {
      const double plane = (side % 2 == 0 ? box.lower : box.upper)[side / 2];
      if (all_of(face, [&](const MeshIndex v) { return v == no_index || mesh.vertices[v][side / 2] == plane; }))
        return static_cast<int>(side);
    }
    return notch_id;
  }

  const BoxDescription &box;
  unsigned dimension;
  /// Zero beyond the dimension.
  BoxPoint n_cubes{};
  std::vector<MeshIndex> vertex_at;
  Mesh mesh;
};
} // namespace

Mesh make_box(const BoxDescription &box)
{
  return BoxMaker(box).make();
}
} // namespace strata
