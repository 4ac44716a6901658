#include <strata/base/point.h>

#include <strata/base/text.h>

namespace strata
{
std::string to_text(const Point &point, const unsigned dimension)
{
  std::vector<std::string> coordinates;
  for (unsigned d = 0; d < dimension; ++d)
    coordinates.push_back(to_text(point[d]));
  return "(" + join(coordinates, ", ") + ")";
}
} // namespace strata
