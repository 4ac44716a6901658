#include "given_matrix/entry_rounding.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace strata
{
namespace
{
constexpr int digits_of_double = 15;

/// The number of digits of the shortest text that gives a positive number, and the power of ten of the last one.
std::pair<int, int> shortest_digits(const double size)
{
  std::array<char, 32> text{}; // d.ddde+xx
  char *end = std::to_chars(text.begin(), text.end() - 1, size, std::chars_format::scientific).ptr;
  const char *letter = std::find(text.data(), end, 'e');
  const int digits = std::max(static_cast<int>(letter - text.data()) - 1, 1);
  return {digits, static_cast<int>(std::strtol(letter + 1, nullptr, 10)) + 1 - digits};
}

} // namespace

bool shows_full_digits(const std::string_view text)
{
  int n_digits = 0;
  for (std::size_t i = 0; i < text.size() && n_digits < digits_of_double; ++i)
    if (const char letter = text[i]; letter == '%')
      i = std::min(text.find('\n', i), text.size());
    else if (letter != '.')
      n_digits = letter > '9' || letter < (n_digits == 0 ? '1' : '0') ? 0 : n_digits + 1;
  return n_digits >= digits_of_double;
}

EntryRounding::EntryRounding(const Buffer<double> &values, const bool has_full_digits,
                             const Communicator &communicator)
{
  bool are_single = true;
  for (std::size_t k = 0; k < values.size() && (n_digits < digits_of_double || are_single); ++k)
  {
    const double size = std::abs(values[k]);
    if (size == 0 || !std::isfinite(size))
      continue;
    are_single = are_single && size < 1e38 && static_cast<float>(size) == size;
    const auto [digits, place] = shortest_digits(size);
    n_digits = std::max(n_digits, digits);
    most_decimals = std::max(most_decimals, -place);
  }
  are_single = !communicator.any(!are_single);
  n_digits = static_cast<int>(communicator.max(n_digits));
  most_decimals = static_cast<int>(communicator.max(most_decimals));
  // It takes nine digits to write a number of single precision.
  if ((are_single && n_digits > 7) || (!has_full_digits && (n_digits == 8 || n_digits == 9)))
    n_digits = 7;
  else if (has_full_digits)
    n_digits = most_decimals = 400;
}

int EntryRounding::last_place(const double value) const
{
  // A file has a fixed number either of digits or of decimals.
  return std::max(static_cast<int>(std::floor(std::log10(std::abs(value)))) + 1 - n_digits, -most_decimals);
}

double EntryRounding::of(const double value) const
{
  // Entries with fewer digits are taken to be meant as they are.
  constexpr int fewest_digits = 5;
  if (n_digits < fewest_digits || value == 0 || !std::isfinite(value))
    return 0;
  const double of_single = n_digits <= 7 ? std::numeric_limits<float>::epsilon() * std::abs(value) : 0;
  return std::pow(10.0, last_place(value)) / 2 + of_single;
}

bool EntryRounding::is_short(const double value) const
{
  return value == 0 || shortest_digits(std::abs(value)).second > last_place(value) + 1;
}
} // namespace strata
