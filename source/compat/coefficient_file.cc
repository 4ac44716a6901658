#include <strata/problem/coefficient_file.h>

#include "fields/field_file.h"

namespace strata
{
std::vector<double> read_coefficient_values(const std::string &text, const std::size_t n)
{
  std::vector<double> values;
  read_field_text(text, "", {{n}})
      .arrays.front()
      ->read(0, n, [&](const CellRun &run) { values.assign(run.values, run.values + run.count); });
  return values;
}
} // namespace strata
