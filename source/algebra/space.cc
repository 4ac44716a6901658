#include <strata/algebra/space.h>

#include <cmath>
#include <random>

namespace strata
{
double Space::norm(const Vector &x) const
{
  return std::sqrt(dot(x, x));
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
