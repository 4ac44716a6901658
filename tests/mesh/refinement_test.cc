// Three ranks: ARankHasItsOwnCellsAndThoseThatTouchThem

#include "mesh/mesh_parts.h"
#include "support/random_meshes.h"

#include <strata/mesh/box.h>

#include <gtest/gtest.h>

#include <map>
#include <set>

namespace strata::test
{
namespace
{
double worst_shape(const Mesh &mesh)
{
  double worst = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    worst = std::max(worst, mesh.cell(c).diameter() / mesh.cell(c).inradius());
  return worst;
}

std::set<FaceKey> boundary_keys(const Mesh &mesh)
{
  std::set<FaceKey> keys;
  for (const BoundaryFace &face : mesh.boundary)
    keys.insert(mesh.key_of(face.cell, mesh.type.face_vertices(face.face)));
  return keys;
}

std::set<std::vector<Point>> cells_in_space(const Mesh &mesh)
{
  std::set<std::vector<Point>> cells;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const Cell cell = mesh.cell(c);
    cells.emplace(cell.vertices.begin(), cell.vertices.end());
  }
  return cells;
}
} // namespace

TEST(Refinement, KeepsTheVolumeAndTheBoundaryAndConforms)
{
  std::mt19937 random(1);
  for (const CellShape shape : {CellShape::cube, CellShape::simplex})
    for (unsigned dimension = 1; dimension <= 3; ++dimension)
    {
      const Mesh coarse = random_mesh({dimension, shape}, 2, random);
      const Mesh fine = refine(refine(coarse));
      EXPECT_NEAR(mean_mesh_size(fine), mean_mesh_size(coarse) / 4, 1e-14);

      // A face where cells do not conform would be found as boundary.
      Mesh searched = fine;
      searched.boundary.clear();
      finish_mesh(searched, [](const FaceKey & /*face*/) { return std::vector<int>(); });
      EXPECT_EQ(boundary_keys(searched), boundary_keys(fine));
    }
}

TEST(Refinement, OfAFreudenthalMeshIsTheFinerFreudenthalMesh)
{
  for (unsigned dimension = 1; dimension <= 3; ++dimension)
  {
    const auto box = [&](const unsigned n) {
      return make_box({{dimension, CellShape::simplex}, {0, 0, 0}, {1, 1, 1}, {n, n, n}});
    };
    EXPECT_EQ(cells_in_space(refine(refine(box(2)))), cells_in_space(box(8)));
  }
}

TEST(Refinement, TheWorstTetrahedronStopsGettingWorse)
{
  for (unsigned seed = 0; seed < 5; ++seed)
  {
    std::mt19937 random(seed);
    const MeshSequence meshes = refine_repeatedly(random_mesh({3, CellShape::simplex}, 1, random), 4);
    EXPECT_NEAR(worst_shape((*meshes)[4]) / worst_shape((*meshes)[1]), 1, 1e-10);
  }
}

TEST(Refinement, ARankHasItsOwnCellsAndThoseThatTouchThem)
{
  const Communicator world;
  std::mt19937 random(3);
  for (const CellType type :
       {CellType{1, CellShape::cube}, {2, CellShape::simplex}, {3, CellShape::cube}, {3, CellShape::simplex}})
  {
    const Mesh coarse = random_mesh(type, 2, random);
    const Mesh whole = refine_repeatedly(coarse, 3)->back();
    const MeshParts parts = refine_in_parts(coarse, 3, world);
    const Mesh &part = parts.meshes->back();
    const CellShares &shares = parts.shares.back();
    const std::vector<bool> is_own = CellShares(whole, world).own_vertices(whole);
    std::map<MeshIndex, MeshIndex> own_vertices;
    std::size_t n_found = 0;
    for (std::size_t c = 0; c < whole.n_cells(); ++c)
    {
      const MeshIndex *vertices = &whole.cell_vertices[c * type.n_vertices()];
      if (std::none_of(vertices, vertices + type.n_vertices(), [&](const MeshIndex v) { return is_own[v]; }))
        continue;
      ASSERT_EQ(shares.number(n_found), c);
      EXPECT_LT(distance(part.cell(n_found).centre(), whole.cell(c).centre()), 1e-14);
      for (unsigned v = 0; v < type.n_vertices() && shares.is_mine(n_found); ++v)
        own_vertices[vertices[v]] = part.vertex_of(n_found, v);
      ++n_found;
    }
    EXPECT_EQ(part.n_cells(), n_found);
    EXPECT_TRUE(std::is_sorted(own_vertices.begin(), own_vertices.end(),
                               [](const auto &a, const auto &b) { return a.second < b.second; }));
  }
}
} // namespace strata::test
