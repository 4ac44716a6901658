#include "mesh/probes.h"
#include "mesh/refinement.h"
#include "support/random_meshes.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const std::vector<CellType> curved_types{
    {2, CellShape::cube}, {2, CellShape::simplex}, {3, CellShape::cube}, {3, CellShape::simplex}};

CurvedCell random_curved_cell(const CellType type, std::mt19937 &random)
{
  std::uniform_real_distribution<double> offset(-0.03, 0.03);
  const auto random_offset = [&] {
    return Point{offset(random), offset(random), type.dimension == 3 ? offset(random) : 0};
  };
  CurvedCell cell{reference_cell(type)};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    add_scaled(cell.straight.vertices[v], 3, random_offset());
  cell.bulges.resize(mid_nodes(type).size());
  std::generate(cell.bulges.begin(), cell.bulges.end(), random_offset);
  return cell;
}
} // namespace

TEST(CurvedCells, RefinementFollowsTheMap)
{
  std::mt19937 random(1);
  for (const CellType type : curved_types)
  {
    const CurvedCell whole = random_curved_cell(type, random);
    Mesh mesh{
        type, {whole.straight.vertices.begin(), whole.straight.vertices.begin() + type.n_vertices()}, {}, {0}};
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      mesh.cell_vertices.push_back(v);
    mesh.bulges = std::make_shared<MeshBulges>(1, whole.bulges);
    const Mesh fine = refine(refine(mesh));
    for (std::size_t c = 0; c < fine.n_cells(); ++c)
    {
      const Cell place = child_of(child_of(reference_cell(type), c / type.n_children()), c % type.n_children());
      const Point inside{0.1, 0.3, type.dimension == 3 ? 0.2 : 0};
      EXPECT_LT(distance(fine.curved_cell(c).map(inside), whole.map(place.map(inside))), 1e-14);
      EXPECT_LT(distance(mesh.curved_descendant(c, 2).map(inside), whole.map(place.map(inside))), 1e-14);
    }
  }
}

TEST(CurvedCells, PointsAreFoundAgain)
{
  std::mt19937 random(2);
  std::uniform_real_distribution<double> coordinate(0, 0.33);
  for (const CellType type : curved_types)
    for (unsigned trial = 0; trial < 20; ++trial)
    {
      const CurvedCell cell = random_curved_cell(type, random);
      const Point reference{coordinate(random), coordinate(random), type.dimension == 3 ? coordinate(random) : 0};
      EXPECT_LT(distance(cell.inverse(cell.map(reference)).value(), reference), 1e-12);
      const auto values = shape_values_at(descendant_around(type, reference, 3), reference);
      EXPECT_GT(*std::min_element(values.begin(), values.end()), -1e-12);
    }
}

TEST(CurvedCells, AFoldIsFound)
{
  // A mid node that moves along its edge folds it beyond the quarter point.
  for (const CellType type : curved_types)
    for (const double shift : {0.25, 0.26})
    {
      CurvedCell cell{reference_cell(type), std::vector<Point>(mid_nodes(type).size())};
      cell.bulges[0] = {shift, 0, 0};
      EXPECT_EQ(cell.find_fold().has_value(), shift > 0.25);
    }
}
} // namespace strata::test
