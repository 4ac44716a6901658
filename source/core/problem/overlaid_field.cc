#include <strata/problem/overlaid_field.h>

#include "fields/field.h"

#include <algorithm>

namespace strata
{
OverlaidField::OverlaidField(std::shared_ptr<const Field> field, const Domain &domain)
    : lower(domain.lower), upper(domain.upper), field(std::move(field))
{
}

double OverlaidField::at(const double *coordinates, const unsigned direction) const
{
  const FieldShape &n_cells = field->shape;
  std::size_t index = 0;
  for (std::size_t d = n_cells.size(); d-- > 0;)
  {
    // A point on a grid line belongs to the cell above it, whichever way its coordinate was rounded.
    constexpr double nudge = 1e-9;
    const auto n = static_cast<double>(n_cells[d]);
    const double position = (coordinates[d] - lower[d]) / (upper[d] - lower[d]) * n + nudge;
    index = index * n_cells[d] + static_cast<std::size_t>(std::clamp(position, 0.0, n - 1));
  }
  double factor = 0;
  field->along(direction).copy_factors(index, 1, &factor);
  return factor;
}

bool OverlaidField::is_scalar() const
{
  return field->is_scalar();
}

bool OverlaidField::is_constant_on(const BoundingBox &box) const
{
  for (std::size_t d = 0; d < field->shape.size(); ++d)
  {
    // The nodes of a mesh file may have only a few digits.
    const double scale = static_cast<double>(field->shape[d]) / (upper[d] - lower[d]);
    const double margin = 1e-3 * (box.upper[d] - box.lower[d]);
    if (std::floor((box.lower[d] + margin - lower[d]) * scale) !=
        std::floor((box.upper[d] - margin - lower[d]) * scale))
      return false;
  }
  return true;
}
} // namespace strata
