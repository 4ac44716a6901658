#include "app/formulas/part_lists.h"

#include <strata/mesh/element_list.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace strata::test
{
namespace
{
/// The unit cube in n^3 distorted cubes, with its points in a random order. Each column is hexahedra, prisms or
/// pyramids, and the bottom is the group 1.
ElementList random_mixed_cube(const unsigned n, const double distortion, std::mt19937 &random)
{
  const unsigned m = n + 1;
  std::vector<MeshIndex> number(std::size_t{m} * m * m);
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), random);
  std::uniform_real_distribution<double> shift(-distortion, distortion);
  ElementList list;
  list.points.resize(number.size());
  for (unsigned i = 0; i < number.size(); ++i)
    for (unsigned d = 0, rest = i; d < 3; ++d, rest /= m)
      list.points[number[i]][d] = (rest % m + (rest % m % n == 0 ? 0 : shift(random))) / n;

  const auto add = [&](const std::vector<MeshIndex> &corners, const unsigned dimension = 3)
  {
    Element &element =
        list.elements.emplace_back(Element{{dimension, CellShape::cube}, {}, {1}, list.elements.size()});
    if (corners.size() == 3)
      element.type.shape = CellShape::simplex;
    std::copy(corners.begin(), corners.end(), element.corners.begin());
    if (corners.size() == 5 || corners.size() == 6)
      collapse_to_hexahedron(element, corners.size());
  };
  for (unsigned column = 0; column < n * n; ++column)
    for (unsigned k = 0, has_prisms = random() % 3 == 0 ? 1 : 0; k < n; ++k)
    {
      std::vector<MeshIndex> c;
      for (const unsigned step : {0U, 1U, m + 1, m, m * m, m * m + 1, m * m + m + 1, m * m + m})
        c.push_back(number[column % n + m * (column / n) + m * m * k + step]);
      for (const auto &face : has_prisms == 1
                                  ? std::vector<std::vector<MeshIndex>>{{c[0], c[1], c[2]}, {c[0], c[2], c[3]}}
                                  : std::vector<std::vector<MeshIndex>>{{c[0], c[1], c[2], c[3]}})
        if (k == 0)
          add(face, 2);
      if (has_prisms == 1)
      {
        add({c[0], c[1], c[2], c[4], c[5], c[6]});
        add({c[4], c[6], c[7], c[0], c[2], c[3]});
        continue;
      }
      if (random() % 2 == 0)
      {
        add(c);
        continue;
      }
      Point centre{};
      for (const MeshIndex corner : c)
        add_scaled(centre, 0.125, list.points[corner]);
      list.points.push_back(centre);
      for (const auto &side : std::vector<std::array<unsigned, 4>>{
               {0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}})
        add({c[side[0]], c[side[1]], c[side[2]], c[side[3]], static_cast<MeshIndex>(list.points.size() - 1)});
    }
  return list;
}

TEST(Splitting, MixedCellsBecomeTetrahedraThatFitTogether)
{
  std::mt19937 random(5);
  for (unsigned trial = 0; trial < 40; ++trial)
  {
    const MeshWithNotes read = make_mesh(random_mixed_cube(3, trial % 2 == 0 ? 0 : 0.22, random));
    EXPECT_EQ(read.notes.size(), 1);
    // A face without its match would add to the surface.
    const PartSizes sizes = measure_parts(read.mesh);
    EXPECT_NEAR(sizes.of_materials.at(0), 1, 1e-12);
    EXPECT_NEAR(std::accumulate(sizes.of_boundary.begin(), sizes.of_boundary.end(), 0.0), 6, 1e-12);
    EXPECT_NEAR(sizes.of_boundary[read.mesh.boundary_parts.labels_in("1", {}, "").at(0)], 1, 1e-12);
  }
}

TEST(Splitting, CollapsedCellsAreTheSimplicesThatTheyHaveBecome)
{
  // Points 3 and 5 coincide.
  const std::vector<Point> points{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {0, 0, 1}};
  const Mesh solid = make_mesh({points, {{{3, CellShape::cube}, {0, 1, 2, 2, 3, 3, 5, 5}, {}, 1}}, {}}).mesh;
  ASSERT_EQ(solid.n_cells(), 1);
  EXPECT_NEAR(solid.cell(0).volume(), 1.0 / 6, 1e-15);

  const Mesh plane =
      make_mesh(
          {points, {{{2, CellShape::cube}, {0, 1, 2, 0}, {}, 1}, {{2, CellShape::cube}, {1, 4, 4, 2}, {}, 2}}, {}})
          .mesh;
  EXPECT_EQ(plane.n_cells(), 2);
  EXPECT_EQ(plane.boundary.size(), 4);
}
} // namespace
} // namespace strata::test
