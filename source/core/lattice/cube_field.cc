#include "lattice/cube_field.h"

#include <algorithm>

namespace strata
{
namespace
{
/// Calls combine(result, value) for the value of each fine cube and the result of its ancestor, which starts at 0.
template <typename Combine>
CubeField combined(const CubeField &fine, const LatticeBox &coarse, const Combine &combine)
{
  if (fine.is_constant())
    return constant_field(coarse, fine.values[0]);
  CubeField result{coarse.cubes(), std::vector<double>(coarse.cubes().size())};
  const int ratio = fine.cubes.end[0] / coarse.n_cubes[0];
  LatticeIndex ancestor(coarse.dimension());
  auto value = fine.values.begin();
  fine.cubes.for_each(
      [&](const LatticeIndex &cube)
      {
        std::transform(cube.begin(), cube.end(), ancestor.begin(), [&](const int c) { return c / ratio; });
        combine(result.values[result.cubes.offset(ancestor)], *value++);
      });
  return result;
}
} // namespace

CubeField CubeField::means_on(const LatticeBox &coarse) const
{
  const double share = static_cast<double>(coarse.cubes().size()) / static_cast<double>(values.size());
  return combined(*this, coarse, [&](double &mean, const double value) { mean += share * value; });
}

CubeField CubeField::maxima_on(const LatticeBox &coarse) const
{
  return combined(*this, coarse, [](double &largest, const double value) { largest = std::max(largest, value); });
}

CubeField constant_field(const LatticeBox &box, const double value)
{
  return {box.cubes(), {value}};
}

CubeCoefficients evaluate_on_cubes(const Coefficients &coefficients, const LatticeBox &box,
                                   const Communicator &communicator)
{
  Coordinates widths;
  for (unsigned k = 0; k < box.dimension(); ++k)
    widths.push_back(box.width(k));
  if (coefficients.are_constant_by_material())
  {
    const CellCoefficients value = coefficients.on_box(box.lower, widths);
    return {constant_field(box, value.diffusion), constant_field(box, value.reaction)};
  }

  IndexBox share = box.cubes();
  const std::int64_t n_layers = box.n_cubes.back();
  share.first.back() = static_cast<int>(n_layers * communicator.rank() / communicator.size());
  share.end.back() = static_cast<int>(n_layers * (communicator.rank() + 1) / communicator.size());
  std::vector<double> diffusion;
  std::vector<double> reaction;
  communicator.agree_on_errors(
      [&]
      {
        share.for_each(
            [&](const LatticeIndex &cube)
            {
              const CellCoefficients value =
                  box.has_cube(cube) ? coefficients.on_box(box.point(cube), widths) : CellCoefficients{0, 0};
              diffusion.push_back(value.diffusion);
              if (coefficients.has_reaction())
                reaction.push_back(value.reaction);
            });
      });
  return {{box.cubes(), communicator.all_gather(diffusion)},
          coefficients.has_reaction() ? CubeField{box.cubes(), communicator.all_gather(reaction)}
                                      : constant_field(box, 0)};
}
} // namespace strata
