#include "discretization/quadrature_rules.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace strata
{
namespace
{
using WeightedPoints = std::vector<std::pair<Point, double>>;

/// Legendre's polynomial of a degree and its first two derivatives, inside (-1, 1).
std::array<long double, 3> legendre(const unsigned degree, const long double x)
{
  long double value = 1, before = 0;
  for (unsigned k = 1; k <= degree; ++k)
    before = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * before) / k);
  const long double slope = degree * (before - x * value) / (1 - x * x);
  return {value, slope, (2 * x * slope - degree * (degree + 1) * value) / (1 - x * x)};
}

/// Newton's method for a zero of that polynomial or of its derivative, from the point -cos(angle).
long double legendre_zero(const unsigned degree, const unsigned derivative, const double angle)
{
  long double x = -std::cos(angle);
  for (unsigned step = 0; step < 8; ++step)
  {
    const std::array<long double, 3> at = legendre(degree, x);
    x -= at[derivative] / at[derivative + 1];
  }
  return x;
}

/// Gauss's rule in each direction. x runs fastest.
WeightedPoints product_rule(const unsigned dimension, const unsigned n)
{
  WeightedPoints points{{{}, 1}};
  for (unsigned d = 0; d < dimension; ++d)
  {
    const WeightedPoints before = std::exchange(points, {});
    for (unsigned i = 0; i < n; ++i)
    {
      const long double x = legendre_zero(n, 0, M_PI * (i + 0.75) / (n + 0.5)), slope = legendre(n, x)[1];
      for (auto [position, weight] : before)
      {
        position[d] = static_cast<double>((1 + x) / 2);
        points.emplace_back(position, weight / ((1 - x * x) * slope * slope));
      }
    }
  }
  return points;
}

/// Witherden and Vincent, "On the identification of symmetric quadrature rules for finite element methods",
/// Comput. Math. Appl. 69, 2015.
WeightedPoints symmetric_rule(const unsigned dimension, const unsigned n)
{
  /// All points that have so many barycentric coordinates of this value, and the rest alike.
  struct Orbit
  {
    unsigned count;
    double value, weight;
  };

  using Orbits = std::vector<Orbit>;
  static const std::array<std::array<Orbits, 3>, 2> rules{
      {{Orbits{{3, 1.0 / 3, 1.0 / 2}},
        Orbits{{2, 0.091576213509770743, 0.054975871827660935}, {2, 0.44594849091596489, 0.11169079483900574}},
        Orbits{{3, 1.0 / 3, 0.1125},
               {2, 0.10128650732345634, 0.06296959027241357},
               {2, 0.47014206410511511, 0.066197076394253096}}},
       {Orbits{{4, 1.0 / 4, 1.0 / 6}},
        Orbits{{3, 0.32816330251638171, 0.022702973756181234}, {3, 0.10804724989842859, 0.018963692910485434}},
        Orbits{{3, 0.31088591926330061, 0.01878132095300265},
               {3, 0.092735250310891248, 0.012248840519393659},
               {2, 0.045503704125649642, 0.0070910034628469121}}}}};
  WeightedPoints points;
  for (const auto &[count, value, weight] : rules[dimension - 2].at(n - 1))
  {
    std::vector<double> lambda(dimension + 1, (1 - count * value) / std::max(dimension + 1 - count, 1U));
    std::fill_n(lambda.begin(), count, value);
    std::sort(lambda.begin(), lambda.end());
    do
      points.push_back({{lambda[0], lambda[1], dimension > 2 ? lambda[2] : 0}, weight});
    while (std::next_permutation(lambda.begin(), lambda.end()));
  }
  return points;
}
} // namespace

std::vector<std::pair<Point, double>> reference_rule(const CellType type, const unsigned n)
{
  return type.is_cube() || type.dimension < 2 ? product_rule(type.dimension, n)
                                              : symmetric_rule(type.dimension, n);
}

std::vector<double> lobatto_points(const unsigned n)
{
  std::vector<double> points{0};
  for (unsigned i = 1; i + 1 < n; ++i)
    points.push_back(static_cast<double>((1 + legendre_zero(n - 1, 1, M_PI * i / (n - 1))) / 2));
  points.push_back(1);
  return points;
}
} // namespace strata
