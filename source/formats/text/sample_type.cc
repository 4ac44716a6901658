#include "formats/text/sample_type.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <regex>

namespace strata
{
namespace
{
constexpr bool is_machine_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

template <typename Stored>
void decode_as(const unsigned char *bytes, const std::size_t n, const bool swaps, double *values)
{
  for (std::size_t i = 0; i < n; ++i, bytes += sizeof(Stored))
  {
    Stored value{};
    std::memcpy(&value, bytes, sizeof(Stored));
    if (sizeof(Stored) > 1 && swaps)
      std::reverse_copy(bytes, bytes + sizeof(Stored), reinterpret_cast<unsigned char *>(&value));
    values[i] = static_cast<double>(value);
  }
}

/// IEEE 754's binary16.
double half_value(const unsigned bits)
{
  const int exponent = static_cast<int>(bits >> 10U & 31U);
  const double fraction = bits & 1023U;
  const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : NAN)
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15U != 0 ? -size : size;
}

void decode_bits(const SampleType &type, const unsigned char *bytes, const std::size_t n, double *values)
{
  const bool is_reversed = type.n_bits == 24 && !type.is_big_endian;
  std::uint64_t waiting = 0;
  for (std::size_t i = 0, n_waiting = 0; i < n; ++i)
  {
    for (; n_waiting < type.n_bits; n_waiting += 8)
      waiting = waiting << 8U | *bytes++;
    n_waiting -= type.n_bits;
    std::uint64_t bits = waiting >> n_waiting & ((std::uint64_t{1} << type.n_bits) - 1);
    bits = is_reversed ? __builtin_bswap32(bits) >> 8U : bits;
    const bool is_negative = type.kind == 'i' && 2 * bits >> type.n_bits != 0;
    values[i] = static_cast<double>(bits) - (is_negative ? std::ldexp(1.0, static_cast<int>(type.n_bits)) : 0);
  }
}

void decode_complex(const SampleType &type, const unsigned char *bytes, const std::size_t n, double *values)
{
  std::vector<double> parts(2 * n);
  SampleType{'f', type.n_bits / 2, type.is_big_endian}.decode(bytes, 2 * n, parts.data());
  for (std::size_t i = 0; i < n; ++i)
  {
    if (parts[2 * i + 1] != 0)
      throw InputError("it has a value with an imaginary part, but a coefficient is real.");
    values[i] = parts[2 * i];
  }
}
} // namespace

std::optional<SampleType> SampleType::named(const std::string &name)
{
  static const std::regex code(R"(([<>|=]?)([buifc])(\d{1,2}))");
  static const std::regex words(R"((u?int|float)(\d{1,2})(?:,? (little|big)[- ]endian)?)");
  const std::string text = comparable(name.substr(0, 100));
  std::optional<SampleType> type;
  if (std::smatch parts; std::regex_match(text, parts, code))
    type = {parts[2] == "b" ? 'u' : parts[2].str()[0], 8U * std::stoi(parts[3]), parts[1] == ">"};
  else if (std::regex_match(text, parts, words))
    type = {text[0], static_cast<unsigned>(std::stoi(parts[2])), parts[3] == "big"};
  return type && type->is_known() && type->n_bits % 8 == 0 ? type : std::nullopt;
}

bool SampleType::is_known() const
{
  if (kind == 'c')
    return SampleType{'f', n_bits / 2}.is_known() && n_bits % 64 == 0;
  if (kind == 'f')
    return n_bits == 16 || n_bits == 32 || n_bits == 64 || n_bits == 8 * sizeof(long double);
  return (n_bits >= 1 && n_bits <= 32) || n_bits == 64;
}

std::string SampleType::describe() const
{
  return std::to_string(n_bits) + "-bit " +
         (kind == 'u'   ? "integers"
          : kind == 'i' ? "signed integers"
                        : "floating-point numbers");
}

double SampleType::decode(const std::string_view bytes) const
{
  double value = 0;
  decode(reinterpret_cast<const unsigned char *>(bytes.data()), 1, &value);
  return value;
}

void SampleType::decode(const unsigned char *bytes, const std::size_t n, double *values) const
{
  const bool swaps = is_big_endian != is_machine_big_endian;
  const bool is_signed = kind == 'i';
  if (kind == 'c')
    decode_complex(*this, bytes, n, values);
  else if (kind == 'f' && n_bits > 16)
    (n_bits == 32   ? decode_as<float>
     : n_bits == 64 ? decode_as<double>
                    : decode_as<long double>)(bytes, n, swaps, values);
  else if (n_bits == 8)
    (is_signed ? decode_as<std::int8_t> : decode_as<std::uint8_t>)(bytes, n, swaps, values);
  else if (n_bits == 16)
    (is_signed ? decode_as<std::int16_t> : decode_as<std::uint16_t>)(bytes, n, swaps, values);
  else if (n_bits == 32)
    (is_signed ? decode_as<std::int32_t> : decode_as<std::uint32_t>)(bytes, n, swaps, values);
  else if (n_bits == 64)
    (is_signed ? decode_as<std::int64_t> : decode_as<std::uint64_t>)(bytes, n, swaps, values);
  else
    decode_bits(*this, bytes, n, values);
  if (kind == 'f' && n_bits == 16)
    std::transform(values, values + n, values,
                   [](const double bits) { return half_value(static_cast<unsigned>(bits)); });
}
} // namespace strata
