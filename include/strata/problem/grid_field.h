#pragma once

#include <strata/base/input_cache.h>
#include <strata/base/setting.h>
#include <strata/problem/domain.h>

#include <vector>

namespace strata
{
/// A positive function from a file, constant on the cells of a regular grid over the bounding box of a mesh.
class GridField
{
public:
  GridField(const Setting &file, const Setting &grid, const Domain &domain, InputCache *inputs = nullptr);

  GridField(const Setting &file, const Setting &grid, const Mesh &mesh) : GridField(file, grid, domain_of(mesh)) {}

  double operator()(const Point &point) const { return at(point.data()); }

  double at(const double *coordinates) const;

private:
  Coordinates lower, upper;
  std::vector<std::size_t> n_cells;
  /// x runs fastest.
  std::shared_ptr<const std::vector<double>> values;
};
} // namespace strata
