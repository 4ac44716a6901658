#include "output/base64.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

namespace strata
{
void append_base64(std::string &text, const void *data, const std::size_t n_bytes)
{
  // Two digits at a time.
  static const auto pairs = []
  {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::array<char, 2>, 4096> table{};
    for (std::size_t i = 0; i < table.size(); ++i)
      table[i] = {digits[i / 64], digits[i % 64]};
    return table;
  }();
  const auto encode = [](const unsigned char *bytes, char *letters)
  {
    const unsigned group = bytes[0] * 65536U + bytes[1] * 256U + bytes[2];
    std::memcpy(letters, &pairs[group >> 12U], 2);
    std::memcpy(letters + 2, &pairs[group & 4095U], 2);
  };

  const auto *bytes = static_cast<const unsigned char *>(data);
  const std::size_t start = text.size();
  text.resize(start + (n_bytes + 2) / 3 * 4);
  char *letters = text.data() + start;
  for (std::size_t i = 0; i + 3 <= n_bytes; i += 3, letters += 4)
    encode(bytes + i, letters);
  if (const std::size_t rest = n_bytes % 3; rest > 0)
  {
    std::array<unsigned char, 3> padded{};
    std::copy_n(bytes + n_bytes - rest, rest, padded.begin());
    encode(padded.data(), letters);
    std::fill(letters + rest + 1, letters + 4, '=');
  }
}
} // namespace strata
