#pragma once

#include <strata/base/input_cache.h>
#include <strata/base/setting.h>
#include <strata/problem/domain.h>
#include <strata/problem/problem_settings.h>

#include <vector>

namespace strata
{
class Field;

/// A positive function from a file, constant on the cells of a regular grid over the bounding box of a mesh.
class GridField
{
public:
  GridField(const ProblemSettings &settings, const Domain &domain, InputCache *inputs);

  double operator()(const Point &point) const { return at(point.data()); }

  double at(const double *coordinates) const;

  /// What was read. Its header is not installed.
  const Field &contents() const { return *field; }

private:
  Coordinates lower, upper;
  std::shared_ptr<const Field> field;
};
} // namespace strata
