#pragma once

#include <string_view>
#include <vector>

namespace strata
{
/// A function from a file of two columns, which is linear between its rows. A repeated x is a jump.
struct DataTable
{
  /// The rows may rise or fall. Throws an InputError that names the line at fault.
  explicit DataTable(std::string_view text);

  /// At a jump it has the value after it. Beyond its ends it keeps their values.
  double operator()(double at) const;

  /// Whether it has that x, but for rounding.
  bool covers(double at) const;

  /// x rises.
  std::vector<double> x, y;
};
} // namespace strata
