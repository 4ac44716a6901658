#include "lattice/lattice_rules.h"

#include "discretization/cell_quadrature.h"

#include <boost/random/sobol.hpp>

#include <cmath>
#include <random>

namespace strata
{
namespace
{
/// Visits every way to share out a total among the entries from k on.
void for_each_composition(std::vector<unsigned> &parts, const std::size_t k, const unsigned total,
                          const std::function<void()> &visit)
{
  if (k + 1 == parts.size())
  {
    parts[k] = total;
    visit();
    return;
  }
  for (parts[k] = 0; parts[k] <= total; ++parts[k])
    for_each_composition(parts, k + 1, total - parts[k], visit);
}
} // namespace

std::vector<WeightedPoint> gauss_rule_of_degree(const unsigned degree)
{
  std::vector<WeightedPoint> points;
  for (const auto &[position, weight] : reference_rule({1, CellShape::cube}, degree / 2 + 1))
    points.push_back({position[0], weight});
  return points;
}

std::vector<SimplexPoint> simplex_rule(const unsigned dimension, const unsigned degree)
{
  const unsigned s = degree / 2;
  std::vector<SimplexPoint> points;
  std::vector<unsigned> parts(dimension + 1);
  for (unsigned i = 0; i <= s; ++i)
  {
    const double denominator = 2 * (s - i) + 1 + dimension;
    const double weight = (i % 2 == 0 ? 1 : -1) * std::pow(denominator, 2 * s + 1) / std::pow(4, s) *
                          std::tgamma(dimension + 1) / std::tgamma(i + 1) / std::tgamma(2 * s + 2 + dimension - i);
    for_each_composition(parts, 0, s - i,
                         [&]
                         {
                           SimplexPoint point{{}, weight};
                           for (const unsigned part : parts)
                             point.lambda.push_back((2 * part + 1) / denominator);
                           points.push_back(point);
                         });
  }
  return points;
}

LatticeRule sampling_rule(const LatticeBox &box, const IndexBox &cubes, const std::size_t n_points)
{
  return [&box, cubes, n_points](const PointVisitor &visit)
  {
    const unsigned d = box.dimension();
    std::mt19937_64 random(d);
    std::vector<std::uint64_t> shifts(d);
    double weight = 1.0 / static_cast<double>(n_points);
    for (unsigned k = 0; k < d; ++k)
    {
      shifts[k] = random();
      weight *= static_cast<double>(cubes.extent(k)) * box.width(k);
    }

    boost::random::sobol sequence(d);
    LatticeIndex cube(d);
    Coordinates reference(d);
    for (std::size_t i = 0; i < n_points; ++i)
    {
      for (unsigned k = 0; k < d; ++k)
      {
        // The library leaves out the sequence's first point, the origin.
        const std::uint64_t bits = (i == 0 ? 0 : sequence()) ^ shifts[k];
        const double position =
            std::ldexp(static_cast<double>(bits >> 12U), -52) * static_cast<double>(cubes.extent(k));
        cube[k] = cubes.first[k] + static_cast<int>(position);
        reference[k] = position - std::floor(position);
      }
      if (box.has_cube(cube))
        visit(cube, reference, weight);
    }
  };
}
} // namespace strata
