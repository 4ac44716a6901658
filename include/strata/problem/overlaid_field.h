#pragma once

#include <strata/problem/domain.h>

#include <vector>

namespace strata
{
class Field;

/// A positive function that is constant on the cells of a regular grid over the bounding box of a mesh.
class OverlaidField
{
public:
  OverlaidField(std::shared_ptr<const Field> field, const Domain &domain);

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
