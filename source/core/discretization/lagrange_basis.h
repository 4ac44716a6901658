#pragma once

#include <strata/mesh/cell.h>

#include <vector>

namespace strata
{
/// The basis that all backends have on the reference cell. The nodes of a cube are a grid of Gauss-Lobatto points
/// with x running fastest, and those of a simplex its vertices and then the middles of its edges.
class LagrangeBasis
{
public:
  LagrangeBasis(CellType type, unsigned degree);

  std::size_t size() const { return nodes.size(); }

  double value(std::size_t node, const Point &reference) const;
  Point gradient(std::size_t node, const Point &reference) const;

  const CellType type;
  const unsigned degree;
  std::vector<Point> nodes;

private:
  /// The function is a product of linear ones, each of which is 1 at its node.
  struct Factor
  {
    double at(const Point &reference) const { return constant + inner_product(slope, reference); }

    double constant;
    Point slope;
  };

  void add_cube();
  void add_simplex();

  std::vector<std::vector<Factor>> factors;
};
} // namespace strata
