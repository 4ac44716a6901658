#pragma once

#include <optional>
#include <string>

namespace strata
{
/// How a binary file stores one number.
struct SampleType
{
  /// numpy's letters: u and i for integers without and with a sign, f for floating point, and c for a pair of
  /// those.
  char kind;
  unsigned n_bits;
  bool is_big_endian = false;

  /// From numpy's "<f4", or from a name such as "uint16" or "float32 big-endian".
  static std::optional<SampleType> named(const std::string &name);

  /// Whether decode() knows it.
  bool is_known() const;

  /// Like "16-bit integers".
  std::string describe() const;

  bool is_short_integer() const { return (kind == 'u' || kind == 'i') && n_bits <= 16; }

  /// Integers that are no whole bytes follow one another without gaps, the highest bit first.
  void decode(const unsigned char *bytes, std::size_t n, double *values) const;

  /// The first one.
  double decode(std::string_view bytes) const;
};
} // namespace strata
