#include <strata/base/point.h>

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
double distance(const Point &a, const Point &b)
{
  const Point edge = difference(a, b);
  return std::sqrt(inner_product(edge, edge));
}

std::string to_text(const Point &point, const unsigned dimension)
{
  std::vector<std::string> coordinates;
  for (unsigned d = 0; d < dimension; ++d)
    coordinates.push_back(to_text(point[d]));
  return "(" + join(coordinates, ", ") + ")";
}
} // namespace strata
