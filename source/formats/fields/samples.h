#pragma once

#include "fields/field_array.h"
#include "formats/fields/mapped_file.h"

#include <optional>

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
};

/// Numbers of whole bytes, one after another from the offset on. If the order is reversed, x runs slowest. Throws
/// an InputError if the file is too short for them.
FieldArrayPtr make_plain_array(MappedFile bytes, std::size_t offset, const SampleType &type,
                               const FieldShape &shape, bool is_order_reversed = false);
} // namespace strata
