#include <strata/multilevel/additive_sweep.h>

#include <algorithm>

namespace strata
{
AdditiveSweep::AdditiveSweep(Levels all_levels, std::vector<LevelScaling> level_scalings)
    : levels(std::move(all_levels)), scalings(std::move(level_scalings))
{
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    const Space &space = levels[l]->space();
    scaled.push_back(scalings[l].general ? space.zeros() : Vector());
    if (l + 1 < levels.size())
    {
      residuals.push_back(space.zeros());
      sums.push_back(space.zeros());
    }
  }
}

void AdditiveSweep::apply(const Vector &residual, Vector &result) const
{
  const std::size_t finest = levels.size() - 1;
  const auto r = [&](const std::size_t l) -> const Vector & { return l == finest ? residual : residuals[l]; };

  for (std::size_t l = finest; l > 0; --l)
    levels[l]->restrict(r(l), residuals[l - 1]);

  // z_l = P z_(l-1) + S_l r_l
  for (std::size_t l = 0; l <= finest; ++l)
  {
    Vector &z = l == finest ? result : sums[l];
    if (l == 0)
      std::fill(z.begin(), z.end(), 0);
    else
      levels[l]->prolongate(sums[l - 1], z);

    const Vector &r_l = r(l);
    if (scalings[l].general)
    {
      scalings[l].general->apply(r_l, scaled[l]);
      add_scaled(z, 1, scaled[l]);
    }
    else
      for (std::size_t i = 0; i < z.size(); ++i)
        z[i] += scalings[l].weights[i] * r_l[i];
  }
}
} // namespace strata
