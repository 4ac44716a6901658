// Seeded random marks, on distorted boxes and on meshes from Gmsh.

#include "base/ranges.h"
#include "mesh/local_refinement.h"
#include "support/random_meshes.h"

#include <strata/mesh/box.h>
#include <strata/mesh/readers.h>

#include <gtest/gtest.h>

#include <map>
#include <set>

namespace strata::test
{
namespace
{
std::vector<Mesh> meshes_of_simplices(std::mt19937 &random)
{
  std::vector<Mesh> meshes;
  for (unsigned k = 0; k < 9; ++k)
    meshes.push_back(random_mesh({1 + k % 3, CellShape::simplex}, 2 + k % 2, random));
  for (const char *name : {"plate-triangles.msh", "heat-sink.msh", "bracket.msh"})
    meshes.push_back(read_mesh(std::filesystem::path(STRATA_EXAMPLES) / "meshes" / name).mesh);
  return meshes;
}

/// The volume of each material, and then the area of each boundary label.
std::vector<double> sizes_of_parts(const Mesh &mesh)
{
  std::vector<double> sizes(mesh.materials.n_labels() + mesh.boundary_parts.n_labels());
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    sizes[mesh.cell_materials[c]] += mesh.cell(c).volume();
  for (const BoundaryFace &face : mesh.boundary)
    sizes[mesh.materials.n_labels() + face.label] += mesh.cell(face.cell).face_area(face.face);
  return sizes;
}

/// Each face is in two cells, or in one and in the boundary.
bool conforms(const Mesh &mesh)
{
  std::map<FaceKey, int> sides;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    for (unsigned f = 0; f < mesh.type.n_faces(); ++f)
      ++sides[mesh.key_of(c, mesh.type.face_vertices(f))];
  for (const BoundaryFace &face : mesh.boundary)
    ++sides[mesh.key_of(face.cell, mesh.type.face_vertices(face.face))];
  return all_of(sides, [](const auto &face) { return face.second == 2; });
}

double worst_ratio(const Mesh &mesh)
{
  double worst = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    worst = std::max(worst, mesh.cell(c).diameter() / mesh.cell(c).inradius());
  return worst;
}

Mesh bisect_all(const Mesh &mesh, const unsigned times)
{
  return bisect(mesh, std::vector<bool>(mesh.n_cells(), true), times);
}

/// The lengths of the edges in ascending order, as shares of the longest.
std::vector<long> shape_of(const Cell &cell)
{
  std::vector<long> lengths;
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned w = 0; w < v; ++w)
      lengths.push_back(std::lround(1e6 * distance(cell.vertices[v], cell.vertices[w]) / cell.diameter()));
  return boost::sort(lengths);
}

Mesh single_cell(const CurvedCell &cell)
{
  const auto &[type, vertices] = cell.straight;
  Mesh mesh{type,
            {vertices.begin(), vertices.begin() + type.n_vertices()},
            consecutive<MeshIndex>(type.n_vertices()),
            {0}};
  if (cell.is_curved())
    mesh.bulges = std::make_shared<MeshBulges>(1, cell.bulges);
  return start_adaptive_mesh(mesh, 0);
}

Point random_point(const unsigned dimension, const double reach, std::mt19937 &random)
{
  Point point{};
  for (unsigned d = 0; d < dimension; ++d)
    point[d] = std::uniform_real_distribution<>(-reach, reach)(random);
  return point;
}
} // namespace

TEST(LocalRefinement, BisectionConformsAndKeepsPartsAndShapes)
{
  std::mt19937 random(1);
  for (const Mesh &coarse : meshes_of_simplices(random))
  {
    const unsigned dimension = coarse.type.dimension;
    SCOPED_TRACE(testing::Message() << coarse.n_cells() << " cells in dimension " << dimension);
    Mesh mesh = start_adaptive_mesh(coarse, coarse.n_cells() < 100 ? random() % 2 : 0);
    const std::vector<double> sizes = sizes_of_parts(coarse);
    // The first few bisections bring nearly the worst shape that can come up.
    double bound = 0;
    for (Mesh uniform = mesh; uniform.n_cells() <= mesh.n_cells() << (dimension < 3 ? 2 : 5);
         uniform = bisect_all(uniform, 1))
      bound = std::max(bound, worst_ratio(uniform));
    for (unsigned step = 0; step < 25 && mesh.n_cells() < 20000; ++step)
    {
      const std::vector<bool> is_marked = random_marks(mesh, random);
      const unsigned times = 1 + random() % dimension;
      const Mesh fine = bisect(mesh, is_marked, times);
      ASSERT_TRUE(conforms(fine)) << "step " << step;
      const std::vector<double> fine_sizes = sizes_of_parts(fine);
      for (std::size_t k = 0; k < sizes.size(); ++k)
        EXPECT_NEAR(fine_sizes[k], sizes[k], 1e-11 * sizes[k]);
      EXPECT_LE(worst_ratio(fine), 1.2 * bound);
      for (std::size_t c = 0; c < fine.n_cells(); ++c)
      {
        const MeshIndex earlier = fine.lineage->earlier_cells[c];
        const Cell place = place_in_earlier_cell(fine, c), parent = mesh.cell(earlier);
        ASSERT_LT(distance(parent.map(place.centre()), fine.cell(c).centre()), 1e-6 * parent.diameter());
        ASSERT_LE(fine.cell(c).volume(), (1 + 1e-6) * parent.volume() / (is_marked[earlier] ? 1U << times : 1));
      }
      mesh = fine;
    }
  }
}

TEST(LocalRefinement, AsManyBisectionsAsDimensionsHalveAllEdgesAndNoMore)
{
  std::mt19937 random(2);
  for (const Mesh &coarse : meshes_of_simplices(random))
  {
    const unsigned dimension = coarse.type.dimension;
    const Mesh fine = bisect_all(bisect_all(start_adaptive_mesh(coarse, 0), dimension), dimension);
    const Mesh uniform = start_adaptive_mesh(coarse, 2);
    EXPECT_EQ(fine.n_cells(), uniform.n_cells());
    for (const unsigned level : {0, 1, 2})
      EXPECT_EQ(boost::count(fine.lineage->tree.births, level), boost::count(uniform.lineage->tree.births, level));
  }
}

TEST(LocalRefinement, TheDescendantsOfASimplexHaveFewShapes)
{
  std::mt19937 random(3);
  for (unsigned seed = 0; seed < 12; ++seed)
  {
    const unsigned dimension = 2 + seed % 2;
    CurvedCell cell{reference_cell({dimension, CellShape::simplex})};
    for (unsigned v = 0; v <= dimension; ++v)
      add_scaled(cell.straight.vertices[v], 1, random_point(dimension, 0.4, random));
    std::set<std::vector<long>> shapes;
    for (Mesh mesh = single_cell(cell); mesh.n_cells() < 5000; mesh = bisect_all(mesh, 1))
      for (std::size_t c = 0; c < mesh.n_cells(); ++c)
        shapes.insert(shape_of(mesh.cell(c)));
    EXPECT_LE(shapes.size(), dimension == 2 ? 4 : 72);
  }
}

TEST(LocalRefinement, BisectionFollowsACurvedCell)
{
  std::mt19937 random(4);
  for (const unsigned dimension : {2, 3})
  {
    CurvedCell whole{reference_cell({dimension, CellShape::simplex})};
    while (whole.bulges.size() < mid_nodes(whole.straight.type).size())
      whole.bulges.push_back(random_point(dimension, 0.05, random));
    Mesh mesh = single_cell(whole);
    std::vector<Cell> places{whole.straight};
    for (unsigned step = 0; step < 8; ++step)
    {
      mesh = bisect(mesh, random_marks(mesh, random), 1 + step % dimension);
      const std::vector<Cell> earlier = std::exchange(places, {});
      for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      {
        places.push_back(
            CurvedCell{earlier[mesh.lineage->earlier_cells[c]]}.part(place_in_earlier_cell(mesh, c)).straight);
        const Point inside{0.1, 0.3, dimension == 3 ? 0.2 : 0};
        ASSERT_LT(distance(mesh.curved_cell(c).map(inside), whole.map(places[c].map(inside))), 1e-14);
      }
    }
  }
}

TEST(LocalRefinement, CubesThatTouchDifferByOneLevelAndHangOnFreeVertices)
{
  std::mt19937 random(5);
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    const Mesh coarse = random_mesh({2 + seed % 2, CellShape::cube}, 2, random);
    Mesh mesh = start_adaptive_mesh(coarse, 0);
    while (mesh.n_cells() < 400)
      mesh = split_cubes(mesh, random_marks(mesh, random));
    EXPECT_NEAR(mean_mesh_size(mesh) * std::pow(mesh.n_cells(), 1.0 / mesh.type.dimension),
                mean_mesh_size(coarse) * std::pow(coarse.n_cells(), 1.0 / mesh.type.dimension), 1e-12);

    // By search: a vertex hangs if it lies on a cell that does not have it.
    std::set<MeshIndex> hanging;
    const CellsAtVertices cells_at(mesh);
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      const CurvedCell cell{mesh.cell(c)};
      for (MeshIndex v = 0; v < mesh.vertices.size(); ++v)
      {
        if (distance(mesh.vertices[v], cell.straight.centre()) > cell.straight.diameter())
          continue;
        if (const auto place = cell.inverse(mesh.vertices[v]);
            !place || distance_outside(mesh.type, *place) > 1e-9)
          continue;
        if (boost::count(cells_at[v], c) == 0)
          hanging.insert(v);
        for (const MeshIndex other : cells_at[v])
          EXPECT_LE(level_of_cell(mesh, other), level_of_cell(mesh, c) + 1);
      }
    }
    EXPECT_EQ(mesh.lineage->hanging, std::vector(hanging.begin(), hanging.end()));
    EXPECT_FALSE(hanging.empty());
    for (const MeshIndex node : cell_nodes_of(mesh))
      EXPECT_EQ(hanging.count(node), 0);
  }
}
} // namespace strata::test
