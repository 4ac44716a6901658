#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Text in UTF-8 as a terminal lays it out: a combining accent takes no column, and a Chinese character two.

namespace strata
{
std::size_t width_of(std::string_view text);

/// The bytes of the longest start of a text that has at most this width.
std::size_t bytes_within(std::string_view text, std::size_t width);

/// The spaces that fill a text up to this width.
std::string padding(std::string_view text, std::size_t width);

/// "...end". The end of a file name or a value says more than its start.
std::string shortened(const std::string &text, std::size_t width);

/// Breaks a line at spaces so that its parts have at most this width, and indents all but the first. A longer word
/// stays whole.
std::string wrapped(std::string_view line, std::size_t width);
} // namespace strata
