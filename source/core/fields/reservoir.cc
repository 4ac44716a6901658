#include "fields/reservoir.h"

#include "base/ranges.h"

#include <utility>

namespace strata
{
CellLink link_in_series(const std::size_t first, const std::size_t second, const unsigned direction,
                        const double of_first, const double of_second, const double factor)
{
  const double share = of_first + of_second > 0 ? of_second / (of_first + of_second) : 0;
  return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(second),   factor * of_first * share,
          static_cast<float>(share),         static_cast<std::uint8_t>(direction), true};
}

Reservoir Reservoir::cropped(const View &view) const
{
  Reservoir part{
      grid.cropped(view), {}, crop_values(is_pinched_out, grid.shape, view), {}, {}, reasons, can_repeat,
      has_own_origin};
  for (std::size_t k = 0; k < permeability.size(); ++k)
    part.permeability[k] = crop_values(permeability[k], grid.shape, view);
  for (std::size_t side = 0; side < multipliers.size(); ++side)
    part.multipliers[side] = crop_values(multipliers[side], grid.shape, view);

  const auto keep = [&](std::uint32_t &cell)
  {
    const std::array<std::size_t, 3> indices = grid.indices_of(std::exchange(cell, 0));
    for (std::size_t k = 3; k-- > 0;)
    {
      if (indices[k] < view[k].first || indices[k] >= view[k].first + view[k].count)
        return false;
      cell = cell * view[k].count + indices[k] - view[k].first;
    }
    return true;
  };
  for (CellLink link : links)
    if (keep(link.first) && keep(link.second))
      part.links.push_back(link);

  if (!has_own_origin)
  {
    std::vector<double> &depths = part.grid.depths, &pillars = part.grid.pillars;
    const Point origin{pillars[0], pillars[1], *boost::min_element(depths)};
    for (std::size_t k = 0; k < pillars.size(); ++k)
      pillars[k] -= origin[k % 3];
    for (double &depth : depths)
      depth -= origin[2];
  }
  return part;
}
} // namespace strata
