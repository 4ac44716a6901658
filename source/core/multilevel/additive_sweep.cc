#include "multilevel/level_vectors.h"

namespace strata
{
AdditiveSweep::AdditiveSweep(Levels all_levels, std::vector<LevelScaling> level_scalings)
    : levels(std::move(all_levels)), scalings(std::move(level_scalings))
{
  check_scalings(levels, scalings);
  vectors = std::make_shared<LevelVectors>(levels);
  for (std::size_t l = 0; l < levels.size(); ++l)
    scaled.push_back(l > 0 && scalings[l].general ? levels[l]->space().zeros() : Vector());
}

void AdditiveSweep::apply(const Vector &residual, Vector &result) const
{
  vectors->begin(residual, result);
  for (std::size_t l = levels.size() - 1; l > 0; --l)
    vectors->restrict(l, vectors->residual(l));

  // z_l = P z_(l-1) + S_l r_l
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    const Vector &r = vectors->residual(l);
    Vector &z = vectors->correction(l);
    if (l == 0)
    {
      scalings[l].apply(r, z);
      continue;
    }
    vectors->prolongate(l, z);
    if (scalings[l].general)
    {
      scalings[l].apply(r, scaled[l]);
      add_scaled(z, 1, scaled[l]);
    }
    else
      for (std::size_t i = 0; i < z.size(); ++i)
        z[i] += scalings[l].weights[i] * r[i];
  }
  vectors->end();
}
} // namespace strata
