#include "fields/labels.h"

#include <cmath>

namespace strata
{
std::optional<std::size_t> Labels::find(const double value) const
{
  // A file in single precision has 0.1 only nearly.
  const auto is_near = [value](const double bound)
  { return bound != std::floor(bound) && static_cast<float>(bound) == value; };
  for (std::size_t k = entries.size(); k-- > 0;)
    if ((value >= entries[k].lowest || is_near(entries[k].lowest)) &&
        (value <= entries[k].highest || is_near(entries[k].highest)))
      return k;
  return std::nullopt;
}
} // namespace strata
