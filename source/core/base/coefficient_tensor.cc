#include <strata/base/coefficient_tensor.h>

#include <cmath>

namespace strata
{
namespace
{
/// L, with the entry below the diagonal in the place of each pair.
std::array<double, 6> cholesky_factor(const CoefficientTensor &tensor)
{
  auto [xx, yy, zz, xy, xz, yz] = tensor.entries;
  xx = std::sqrt(xx);
  xy /= xx;
  xz /= xx;
  yy = std::sqrt(yy - xy * xy);
  yz = (yz - xy * xz) / yy;
  return {xx, yy, std::sqrt(zz - xz * xz - yz * yz), xy, xz, yz};
}
} // namespace

bool CoefficientTensor::is_positive_definite() const
{
  const std::array<double, 6> factor = cholesky_factor(*this);
  for (unsigned d = 0; d < 3; ++d)
    if (!(factor[d] > 1e-7 * std::sqrt(entries[d])))
      return false;
  return true;
}

double CoefficientTensor::normalize(const unsigned dimension)
{
  const std::array<double, 6> factor = cholesky_factor(*this);
  const double root = factor[0] * factor[1] * factor[2];
  const double mean = dimension == 3 ? std::pow(std::cbrt(root), 2) : dimension == 2 ? root : entries[0];
  for (unsigned k = 0; k < entries.size(); ++k)
    entries[k] /= k < dimension || k >= 3 ? mean : 1;
  return mean;
}

double CoefficientTensor::least_eigenvalue(const unsigned dimension) const
{
  if (*this == CoefficientTensor())
    return 1;
  double trace_of_inverse = 0;
  for (unsigned d = 0; d < dimension; ++d)
  {
    Point unit{};
    unit[d] = 1;
    const Point column = to_isotropic(unit);
    trace_of_inverse += inner_product(column, column);
  }
  return 1 / trace_of_inverse;
}

Point CoefficientTensor::root_times(const Point &x) const
{
  const auto [xx, yy, zz, xy, xz, yz] = cholesky_factor(*this);
  return {xx * x[0] + xy * x[1] + xz * x[2], yy * x[1] + yz * x[2], zz * x[2]};
}

Point CoefficientTensor::to_isotropic(const Point &x) const
{
  const auto [xx, yy, zz, xy, xz, yz] = cholesky_factor(*this);
  Point y{x[0] / xx, 0, 0};
  y[1] = (x[1] - xy * y[0]) / yy;
  y[2] = (x[2] - xz * y[0] - yz * y[1]) / zz;
  return y;
}
} // namespace strata
