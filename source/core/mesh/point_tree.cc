#include "mesh/point_tree.h"

#include <boost/geometry/geometries/adapted/std_array.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

BOOST_GEOMETRY_REGISTER_STD_ARRAY_CS(cs::cartesian)

namespace strata
{
struct PointTree::Tree
    : boost::geometry::index::rtree<std::pair<Point, MeshIndex>, boost::geometry::index::linear<16>>
{
  using rtree::rtree;
};

PointTree::PointTree(const std::vector<Point> &points)
{
  std::vector<Tree::value_type> numbered;
  numbered.reserve(points.size());
  for (const Point &point : points)
    numbered.emplace_back(point, numbered.size());
  tree = std::make_shared<Tree>(numbered.begin(), numbered.end());
}

void PointTree::search(BoundingBox box, const double margin, const std::function<bool(MeshIndex)> &visit) const
{
  add_scaled(box.lower, -margin, {1, 1, 1});
  add_scaled(box.upper, margin, {1, 1, 1});
  const boost::geometry::model::box<Point> region(box.lower, box.upper);
  for (auto found = tree->qbegin(boost::geometry::index::intersects(region));
       found != tree->qend() && visit(found->second);)
    ++found;
}
} // namespace strata
