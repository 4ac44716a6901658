#include <strata/problem/material_data.h>

#include <algorithm>

namespace strata
{
MaterialData::MaterialData(std::vector<Expression> given, std::vector<std::size_t> entries)
    : expressions(std::move(given)), entry_of_label(std::move(entries))
{
  for (const std::size_t entry : entry_of_label)
  {
    is_all_zero = is_all_zero && expressions[entry].is_zero();
    has_position = has_position || expressions[entry].uses_position();
    has_time = has_time || expressions[entry].uses_time();
  }
}

const Expression *MaterialData::common() const
{
  return std::adjacent_find(entry_of_label.begin(), entry_of_label.end(), std::not_equal_to<>()) ==
                 entry_of_label.end()
             ? &on(0)
             : nullptr;
}

CoefficientTensor TensorExpression::at(const double *coordinates, const unsigned dimension) const
{
  CoefficientTensor tensor;
  for (unsigned k = 0; k < entries.size(); ++k)
    tensor.entries[k < dimension ? k : k - dimension + 3] = entries[k].at(coordinates);
  if (entries.size() == 1)
    std::fill_n(tensor.entries.begin(), std::min(dimension, 3U), tensor.entries[0]);
  return tensor;
}
} // namespace strata
