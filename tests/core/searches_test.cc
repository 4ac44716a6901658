// The sets, the tree and the curve against plain loops.

#include "base/disjoint_sets.h"
#include "mesh/hilbert_curve.h"
#include "mesh/point_tree.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

namespace strata::test
{
TEST(Searches, HilbertsCurveGoesFromEachCellToANeighbour)
{
  for (const unsigned dimension : {2, 3})
  {
    // The plane is that of x and z.
    const HilbertCurve curve({{0, 0, 0}, {16, dimension == 3 ? 16.0 : 0, 16}}, dimension);
    std::map<std::uint64_t, Point> centres;
    for (unsigned cell = 0; cell < 1U << 4 * dimension; ++cell)
    {
      const Point centre{(cell & 15U) + 0.5, dimension == 3 ? (cell >> 8U) + 0.5 : 0, (cell >> 4U & 15U) + 0.5};
      centres[curve(centre)] = centre;
    }
    ASSERT_EQ(centres.size(), 1U << 4 * dimension);
    for (auto cell = std::next(centres.begin()); cell != centres.end(); ++cell)
      ASSERT_EQ(distance(cell->second, std::prev(cell)->second), 1);
  }
}

TEST(Searches, ASetGoesByItsLowestMember)
{
  std::mt19937 random(1);
  std::vector<std::uint32_t> lowest(200);
  std::iota(lowest.begin(), lowest.end(), 0);
  DisjointSets sets(lowest.size());
  for (unsigned trial = 0; trial < 300; ++trial)
  {
    const std::uint32_t a = random() % lowest.size(), b = random() % lowest.size();
    const std::uint32_t low = std::min(lowest[a], lowest[b]), high = std::max(lowest[a], lowest[b]);
    EXPECT_EQ(sets.join(a, b), low != high);
    std::replace(lowest.begin(), lowest.end(), high, low);
    for (std::uint32_t member = trial % 7; member < lowest.size(); member += 7)
      ASSERT_EQ(sets.find(member), lowest[member]);
  }
}

// The coordinates are whole numbers, so that points coincide, and lie on the sides of the boxes.
TEST(Searches, TheTreeFindsThePointsInABox)
{
  std::mt19937 random(2);
  for (unsigned dimension = 1; dimension <= 3; ++dimension)
  {
    std::vector<Point> points(500);
    for (Point &point : points)
      std::generate_n(point.begin(), dimension, [&] { return random() % 12; });
    const PointTree tree(points);
    for (unsigned trial = 0; trial < 50; ++trial)
    {
      const BoundingBox box = bounding_box({points[trial], points[trial + trial % 3]});
      const double margin = trial % 2;
      std::multiset<MeshIndex> expected, found;
      for (MeshIndex i = 0; i < points.size(); ++i)
      {
        bool is_inside = true;
        for (unsigned d = 0; d < 3; ++d)
          is_inside = is_inside && points[i][d] >= box.lower[d] - margin && points[i][d] <= box.upper[d] + margin;
        if (is_inside)
          expected.insert(i);
      }
      tree.search(box, margin, [&](const MeshIndex i) { return *found.insert(i) == i; });
      EXPECT_EQ(found, expected);
      unsigned n_visits = 0;
      tree.search(box, margin, [&](MeshIndex /*i*/) { return ++n_visits == 0; });
      EXPECT_EQ(n_visits, 1);
    }
  }
}
} // namespace strata::test
