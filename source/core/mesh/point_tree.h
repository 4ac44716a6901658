#pragma once

#include <strata/mesh/mesh.h>

#include <functional>
#include <memory>

namespace strata
{
/// Finds the points in a box, by Boost's R-tree, which is slow to compile and so stays out of this header.
class PointTree
{
public:
  explicit PointTree(const std::vector<Point> &points);

  /// Calls visit(index) for each point that is within a margin of the box, for as long as that returns true.
  void search(BoundingBox box, double margin, const std::function<bool(MeshIndex)> &visit) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree;
};
} // namespace strata
