#include "base/ranges.h"
#include "discretization/cell_quadrature.h"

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
  /// All orders of some barycentric coordinates. Those that are left out are alike, and make the sum 1.
  struct Orbit
  {
    std::vector<double> coordinates;
    double weight;
  };

  const auto alike = [](const unsigned count, const double value, const double weight) {
    return Orbit{std::vector<double>(count, value), weight};
  };
  using Orbits = std::vector<Orbit>;
  static const std::array<std::array<Orbits, 4>, 2> rules{
      {{Orbits{alike(3, 1.0 / 3, 1.0 / 2)},
        Orbits{alike(2, 0.091576213509770743, 0.054975871827660935),
               alike(2, 0.44594849091596489, 0.11169079483900574)},
        Orbits{alike(3, 1.0 / 3, 0.1125), alike(2, 0.10128650732345634, 0.06296959027241357),
               alike(2, 0.47014206410511511, 0.066197076394253096)},
        Orbits{alike(2, 0.03373064855458785, 0.0082725250553960655),
               alike(2, 0.47430969250471822, 0.038543323092993034),
               alike(2, 0.24157738259540357, 0.063972085615077792),
               {{0.047036644652595216, 0.19868331479735168}, 0.02793936645159989}}},
       {Orbits{alike(4, 1.0 / 4, 1.0 / 6)},
        Orbits{alike(3, 0.32816330251638171, 0.022702973756181234),
               alike(3, 0.10804724989842859, 0.018963692910485434)},
        Orbits{alike(3, 0.31088591926330061, 0.01878132095300265),
               alike(3, 0.092735250310891248, 0.012248840519393659),
               alike(2, 0.045503704125649642, 0.0070910034628469121)},
        Orbits{alike(4, 1.0 / 4, 0.015914214910688472),
               alike(3, 0.31570114977820279, 0.0070549302016611713),
               alike(2, 0.05048982259839635, 0.0053161546388095964),
               {{0.047160700360998065, 0.18883383102600099, 0.18883383102600099}, 0.0062011884547224366},
               {{0.02126547254148314, 0.02126547254148314, 0.14663881381848509}, 0.0013517951383172236}}}}};
  WeightedPoints points;
  for (auto [lambda, weight] : rules[dimension - 2].at(n - 1))
  {
    lambda.resize(dimension + 1, (1 - boost::accumulate(lambda, 0.0)) /
                                     std::max(dimension + 1.0 - static_cast<double>(lambda.size()), 1.0));
    boost::sort(lambda);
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
