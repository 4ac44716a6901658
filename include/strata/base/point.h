#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace strata
{
/// A point or a direction. Coordinates beyond the dimension of the mesh are zero.
using Point = std::array<double, 3>;

inline Point difference(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Point times(const double factor, const Point &point)
{
  return {factor * point[0], factor * point[1], factor * point[2]};
}

inline double inner_product(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Point cross_product(const Point &a, const Point &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// sum += factor * point
inline void add_scaled(Point &sum, const double factor, const Point &point)
{
  for (unsigned d = 0; d < 3; ++d)
    sum[d] += factor * point[d];
}

inline double distance(const Point &a, const Point &b)
{
  const Point edge = difference(a, b);
  return std::sqrt(inner_product(edge, edge));
}

/// "(0.5, 0.25)", for messages.
std::string to_text(const Point &point, unsigned dimension);

/// A point in any dimension. Meshes, which stop at three, use Point.
using Coordinates = std::vector<double>;

using ScalarFunction = std::function<double(const Coordinates &)>;
} // namespace strata
