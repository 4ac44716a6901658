#include "field_reading.h"
#include "app/formulas/field_settings.h"

namespace strata::test
{
Field read_field(const std::string &path, const std::string &grid, const std::string &type,
                 const std::string &labels, const std::string &crop, const Communicator &communicator)
{
  return strata::read_field({{"File", path},
                             {"Grid", grid},
                             {"Type", type},
                             read_labels({"Labels", labels}, {}),
                             {"Crop", crop},
                             {},
                             true,
                             1e9},
                            communicator);
}

std::vector<double> factors_of(const Field &field, const unsigned direction)
{
  std::vector<double> factors(count_cells(field.shape));
  for (std::size_t cell = 0; cell < factors.size(); ++cell)
    field.along(direction).copy_factors(cell, 1, &factors[cell]);
  return factors;
}
} // namespace strata::test
