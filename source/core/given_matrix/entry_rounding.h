#pragma once

#include <strata/algebra/vector.h>
#include <strata/base/communicator.h>

#include <string_view>

namespace strata
{
/// Whether a number outside the comments is written with all the digits of double precision. Trailing zeros count.
bool shows_full_digits(std::string_view text);

/// How far the entries of a file may be from those that were meant, judging by the digits that they have.
class EntryRounding
{
public:
  /// From the values of all ranks. Collective.
  EntryRounding(const Buffer<double> &values, bool has_full_digits, const Communicator &communicator);

  double of(double value) const;
  /// Whether a value ends well before the last digit that it could have, so that it has not been rounded.
  bool is_short(double value) const;

  /// The most that an entry has, or 7 if all are numbers of single precision.
  int n_digits = 0;

private:
  int last_place(double value) const;

  int most_decimals = -400;
};
} // namespace strata
