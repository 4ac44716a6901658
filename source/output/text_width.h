#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace strata
{
/// Of UTF-8. It takes no room of its own.
inline bool is_continuation_byte(const char byte)
{
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// Breaks a line at spaces so that its parts have at most this many letters, and indents all but the first. A
/// longer word stays whole.
std::string wrapped(std::string_view line, std::size_t width);
} // namespace strata
