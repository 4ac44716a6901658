#include "base/ranges.h"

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
    has_solution = has_solution || expressions[entry].uses_solution();
  }
}

std::vector<const Expression *> MaterialData::in_use() const
{
  return mapped<const Expression *>(std::set(entry_of_label.begin(), entry_of_label.end()),
                                    [&](const std::size_t entry) { return &expressions[entry]; });
}

MaterialData MaterialData::changed(const std::function<Expression(const Expression &)> &change) const
{
  return {mapped<Expression>(expressions, change), entry_of_label};
}

const Expression *MaterialData::common() const
{
  return std::adjacent_find(entry_of_label.begin(), entry_of_label.end(), std::not_equal_to<>()) ==
                 entry_of_label.end()
             ? &on(0)
             : nullptr;
}

const Expression *TensorExpression::of_solution() const
{
  const auto found = boost::find_if(entries, std::mem_fn(&Expression::uses_solution));
  return found != entries.end() ? &*found : nullptr;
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
