#pragma once

#include <strata/mesh/mesh.h>

#include <algorithm>
#include <numeric>

namespace strata
{
/// Finds the points in a box: the k-d tree of Bentley (1975), as an order of the points.
class PointTree
{
public:
  explicit PointTree(std::vector<Point> all) : points(std::move(all)), order(points.size()), axes(points.size())
  {
    std::iota(order.begin(), order.end(), 0);
    build(0, order.size());
  }

  /// Calls visit(index) for each point that is within a margin of the box, for as long as that returns true.
  template <typename Visitor>
  void search(BoundingBox box, const double margin, const Visitor &visit) const
  {
    add_scaled(box.lower, -margin, {1, 1, 1});
    add_scaled(box.upper, margin, {1, 1, 1});
    search_range(0, order.size(), box, visit);
  }

private:
  void build(const std::size_t first, const std::size_t end)
  {
    if (end - first < 2)
      return;
    BoundingBox box{points[order[first]], points[order[first]]};
    for (std::size_t i = first; i < end; ++i)
      for (unsigned d = 0; d < 3; ++d)
      {
        box.lower[d] = std::min(box.lower[d], points[order[i]][d]);
        box.upper[d] = std::max(box.upper[d], points[order[i]][d]);
      }
    const Point extent = difference(box.upper, box.lower);
    const std::size_t middle = (first + end) / 2;
    const unsigned axis = axes[middle] = std::max_element(extent.begin(), extent.end()) - extent.begin();
    std::nth_element(order.data() + first, order.data() + middle, order.data() + end,
                     [&](const MeshIndex a, const MeshIndex b) { return points[a][axis] < points[b][axis]; });
    build(first, middle);
    build(middle + 1, end);
  }

  template <typename Visitor>
  bool search_range(const std::size_t first, const std::size_t end, const BoundingBox &box,
                    const Visitor &visit) const
  {
    if (first == end)
      return true;
    const std::size_t middle = (first + end) / 2;
    const Point &point = points[order[middle]];
    const unsigned axis = axes[middle];
    bool is_inside = true;
    for (unsigned d = 0; d < 3; ++d)
      is_inside = is_inside && point[d] >= box.lower[d] && point[d] <= box.upper[d];
    return (!is_inside || visit(order[middle])) &&
           (box.lower[axis] > point[axis] || search_range(first, middle, box, visit)) &&
           (box.upper[axis] < point[axis] || search_range(middle + 1, end, box, visit));
  }

  std::vector<Point> points;
  std::vector<MeshIndex> order;
  /// The direction in which the point at each place divides its range.
  std::vector<unsigned char> axes;
};
} // namespace strata
