#include <strata/algebra/space.h>

#include <cmath>
#include <random>

namespace strata
{
double Space::norm(const Vector &x) const
{
  const double square = dot(x, x);
  if (std::isnan(square) || (square > 1e-250 && square < 1e250))
    return std::sqrt(square);
  const double unit = largest(x);
  if (unit == 0 || std::isinf(unit))
    return unit;
  Vector scaled = x;
  for (double &entry : scaled)
    entry /= unit;
  return unit * std::sqrt(dot(scaled, scaled));
}

Vector Space::constant(const double value) const
{
  Vector x(local_size(), value);
  make_consistent(x);
  return x;
}

Vector Space::random(const unsigned seed) const
{
  std::seed_seq seeds{seed, static_cast<unsigned>(communicator().rank())};
  std::mt19937_64 generator(seeds);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Vector x = zeros();
  for (double &entry : x)
    entry = uniform(generator);
  make_consistent(x);
  return x;
}
} // namespace strata
