#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace strata
{
/// What `trim` removes and `words` splits at.
inline constexpr std::string_view white_space = " \t\r\n\f\v";

/// Whether it is one of those.
constexpr bool is_space(const char letter)
{
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

std::string trim(std::string_view text);

std::string to_lower(std::string_view text);

/// Lower case, trimmed, and with single spaces between words: the form in which names are compared.
std::string comparable(std::string_view text);

/// The trimmed, non-empty parts between the separators that stand outside all brackets.
std::vector<std::string> split(std::string_view text, char separator);

/// The parts between white space.
std::vector<std::string> words(std::string_view text);

/// The lines of a text, which must outlive them.
std::vector<std::string_view> lines(std::string_view text);

std::string join(const std::vector<std::string> &parts, std::string_view separator);

/// A finite number that takes up the whole text, in any locale. Fortran's 1.0D+03 is understood.
std::optional<double> to_number(std::string_view text);

std::optional<long long> to_integer(std::string_view text);

std::string to_text(double value, int significant_digits = 6);

/// The text as a terminal can show it. White space becomes spaces. Other control characters, and bytes that are no
/// UTF-8, are written like \xFF.
std::string printable(std::string_view text);

inline constexpr std::size_t longest_quote = 300;

/// That in quotes, for a message, and shortened if it is long.
std::string in_quotes(std::string_view text);

/// "a, b and c", or "a, b, c and 7 more" if there are more than some.
std::string listing(std::vector<std::string> items, std::size_t most = 8);

/// "1 cell" or "2 cells".
std::string counted(std::size_t n, const std::string &noun);

/// " Did you mean 'x'?" if one of the names is a near miss for the word, or else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string> &names);
} // namespace strata
