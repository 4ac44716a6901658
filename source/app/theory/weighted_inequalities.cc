#include "app/theory/splittings.h"

#include <strata/multilevel/level_rules.h>

#include <algorithm>
#include <cmath>

namespace strata
{
double bernstein_constant(const TheoryLevels &levels, EigenvalueFinder &finder)
{
  return finder.largest(
      levels.back().space(), levels.back().stiffness.matrix,
      *make_additive(Hierarchy(spaces_of(levels)), bpx_weighted_l2_scaling, {CoarseMethod::none}));
}

double jackson_constant(const TheoryLevels &levels, const std::size_t l, EigenvalueFinder &finder)
{
  const TheoryLevel &level = levels[l];
  const Levels spaces = spaces_of(levels);
  const Matrix &a = level.stiffness.matrix;
  const Matrix &weighted_mass = level.level->geometry().weighted_mass();
  const auto solved_below = [&](const Vector &load)
  {
    return l == 0 ? level.space().zeros()
                  : prolongated(spaces, *levels[l - 1].stiffness.inverse * restricted(spaces, load, l, l - 1),
                                l - 1, l);
  };
  // T'MT, where T = I - P A_(l-1)^-1 P'A takes away the Ritz projection.
  const FunctionOperator norm_of_detail(
      [&](const Vector &v, Vector &result)
      {
        result = weighted_mass * (v - solved_below(a * v));
        add_scaled(result, -1, a * solved_below(result));
      });
  return finder.largest(level.space(), norm_of_detail, *level.stiffness.inverse) / (level.h * level.h);
}

WeightGrowth weight_growth(const std::vector<std::vector<double>> &ratios)
{
  std::vector<double> by_gap(ratios.size(), 1);
  for (std::size_t l = 0; l < ratios.size(); ++l)
    for (std::size_t k = l; k < ratios.size(); ++k)
      by_gap[k - l] = std::max(by_gap[k - l], ratios[l][k]);

  // The slope of the logarithms, by least squares. The gap 0 always has the ratio 1, and tells nothing unless
  // there is only one other.
  const std::size_t first = by_gap.size() > 2 ? 1 : 0;
  double moment = 0, spread = 0;
  for (std::size_t gap = first; gap < by_gap.size(); ++gap)
  {
    const double offset = static_cast<double>(gap) - static_cast<double>(first + by_gap.size() - 1) / 2;
    moment += offset * std::log(by_gap[gap]);
    spread += offset * offset;
  }
  WeightGrowth growth{1, moment > 0 ? std::exp(moment / spread) : 1};
  for (std::size_t gap = 0; gap < by_gap.size(); ++gap)
    growth.constant = std::max(growth.constant, by_gap[gap] / std::pow(growth.rho, gap));
  return growth;
}
} // namespace strata
