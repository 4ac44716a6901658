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

  /// Of a diagonal tensor it is the entry of a direction.
  double at(const double *coordinates, unsigned direction = 0) const;

  bool is_scalar() const;

  /// Whether a box lies in one cell of the grid.
  bool is_constant_on(const BoundingBox &box) const;

  /// What was read. Its header is not installed.
  const Field &contents() const { return *field; }

private:
  Coordinates lower, upper;
  std::shared_ptr<const Field> field;
};
} // namespace strata
