#include "formats/text/data_table.h"

#include "formats/text/table_text.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
DataTable::DataTable(const std::string_view text)
{
  const TableText table(text);
  double direction = 0;
  for (const TableText::Line &row : table.rows)
  {
    const std::vector<std::string> cells = table.cells(row);
    if (cells.size() != 2)
      row.reject("it has " + counted(cells.size(), "column") + ", but a table needs two: x and the value.");
    for (std::size_t k = 0; k < 2; ++k)
      if (const std::optional<double> value = to_number(cells[k]); value && std::abs(*value) <= 1e100)
        (k == 0 ? x : y).push_back(*value);
      else
        row.reject("expected a number of at most 1e100, but found " +
                   (cells[k].empty() ? "an empty cell" : in_quotes(cells[k])) + ".");

    const std::size_t n = x.size();
    const double step = n > 1 ? x[n - 1] - x[n - 2] : 0;
    if (step != 0 && direction != 0 && (step > 0) != (direction > 0))
      row.reject("x is " + to_text(x[n - 1]) + " after " + to_text(x[n - 2]) + ", but has " +
                 (direction > 0 ? "risen" : "fallen") + " so far. Sort the rows.");
    if (n > 2 && x[n - 1] == x[n - 3] && y[n - 1] != y[n - 2] && y[n - 2] != y[n - 3])
      row.reject("x is " + to_text(x[n - 1]) + " for the third time. Two rows with one x are a jump.");
    direction = step != 0 ? step : direction;
  }
  if (direction == 0)
    throw InputError("a table needs rows with at least two values of x.");
  if (direction > 0)
    return;
  std::reverse(x.begin(), x.end());
  std::reverse(y.begin(), y.end());
}

double DataTable::operator()(const double at) const
{
  const std::size_t next = std::upper_bound(x.begin(), x.end(), at) - x.begin();
  if (next == 0 || next == x.size())
    return next == 0 ? y.front() : y.back();
  return y[next - 1] + (y[next] - y[next - 1]) * ((at - x[next - 1]) / (x[next] - x[next - 1]));
}

bool DataTable::covers(const double at) const
{
  const double rounding = 1e-9 * (x.back() - x.front());
  return at >= x.front() - rounding && at <= x.back() + rounding;
}
} // namespace strata
