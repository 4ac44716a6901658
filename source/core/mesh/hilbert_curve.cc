// After Hamilton and Rau-Chaplin, Inform. Process. Lett. 105, 2008. An orientation is the corner at which the
// curve enters a cube, and the direction in which it crosses that.

#include "mesh/hilbert_curve.h"

#include <algorithm>
#include <cmath>

namespace strata
{
HilbertCurve::HilbertCurve(const BoundingBox &box, const unsigned dimension)
    : dimension(dimension), n_bits(dimension == 3 ? 21 : 26), lower(box.lower), steps(dimension << 2 * dimension)
{
  const Point sides = difference(box.upper, box.lower);
  std::stable_sort(axes.begin(), axes.end(),
                   [&](const unsigned a, const unsigned b) { return sides[a] > sides[b]; });
  scale = sides[axes[0]] > 0 ? (std::ldexp(1.0, static_cast<int>(n_bits)) - 1) / sides[axes[0]] : 0;

  const unsigned n_corners = 1U << dimension;
  const auto gray_code = [](const unsigned n) { return n ^ n >> 1U; };
  const auto turned = [&](const unsigned bits, const unsigned by)
  { return (bits << by | bits >> (dimension - by)) % n_corners; };
  for (unsigned state = 0; state < dimension * n_corners; ++state)
    for (unsigned position = 0; position < n_corners; ++position)
    {
      const unsigned entry = state % n_corners, turn = state / n_corners + 1;
      const unsigned own_entry = position == 0 ? 0 : gray_code((position - 1) / 2 * 2);
      const unsigned own_direction = position == 0 ? 0 : __builtin_ctz(~((position - 1) | 1U));
      steps[state * n_corners + (turned(gray_code(position), turn) ^ entry)] = {
          static_cast<unsigned char>(position),
          static_cast<unsigned char>((turn + own_direction) % dimension * n_corners +
                                     (turned(own_entry, turn) ^ entry))};
    }
}

std::uint64_t HilbertCurve::operator()(const Point &point) const
{
  std::array<std::uint32_t, 3> cell{};
  for (unsigned d = 0; d < dimension; ++d)
    cell[d] = static_cast<std::uint32_t>((point[axes[d]] - lower[axes[d]]) * scale);
  std::uint64_t key = 0;
  for (unsigned bit = n_bits, state = 0; bit-- > 0;)
  {
    const Step step = steps[state << dimension | (cell[0] >> bit & 1U) | (cell[1] >> bit & 1U) << 1U |
                            (cell[2] >> bit & 1U) << 2U];
    key = key << dimension | step.position;
    state = step.state;
  }
  return key;
}
} // namespace strata
