#include "mesh/lagrange_nodes.h"

#include <string>

namespace strata
{
namespace
{
std::vector<Point> simplex_nodes(const unsigned dimension, const unsigned degree)
{
  const std::array<Point, 4> vertices{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const std::array<std::array<unsigned, 2>, 6> edges{{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
  std::vector<Point> nodes(vertices.begin(), vertices.begin() + dimension + 1);
  for (unsigned e = 0; degree == 2 && e < 3 * (dimension - 1); ++e)
  {
    Point &midpoint = nodes.emplace_back();
    for (const unsigned end : edges[e])
      add_scaled(midpoint, 0.5, vertices[end]);
  }
  return nodes;
}
} // namespace

std::vector<Point> lagrange_nodes(const CellType type, const unsigned degree)
{
  if (!type.is_cube() && type.dimension > 1)
    return simplex_nodes(type.dimension, degree);

  // Each part of a cube has the coordinates 0, 1, or * for all between. Within a part, x runs fastest.
  const std::array<std::vector<std::string>, 3> parts{
      {{"000", "100", "*00"},
       {"000", "100", "110", "010", "*00", "1*0", "*10", "0*0", "**0"},
       {"000", "100", "110", "010", "001", "101", "111", "011", "*00", "1*0", "*10", "0*0", "*01", "1*1",
        "*11", "0*1", "00*", "10*", "01*", "11*", "0**", "1**", "*0*", "*1*", "**0", "**1", "***"}}};
  std::vector<Point> nodes;
  for (const std::string &part : parts[type.dimension - 1])
  {
    const auto first = [&](const unsigned d) { return part[d] == '0' ? 0 : part[d] == '1' ? degree : 1; };
    const auto last = [&](const unsigned d) { return part[d] == '*' ? degree - 1 : first(d); };
    for (unsigned k = first(2); k <= last(2); ++k)
      for (unsigned j = first(1); j <= last(1); ++j)
        for (unsigned i = first(0); i <= last(0); ++i)
          nodes.push_back({1.0 * i / degree, 1.0 * j / degree, 1.0 * k / degree});
  }
  return nodes;
}
} // namespace strata
