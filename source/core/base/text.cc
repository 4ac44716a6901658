#include <strata/base/point.h>
#include <strata/base/text.h>

#include <boost/algorithm/hex.hpp>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <boost/locale/utf.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/ranges.h"

namespace strata
{
namespace
{
/// The fewest letters to insert, delete, replace or swap with their neighbour (Damerau, 1964).
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  auto row = consecutive<std::size_t>(b.size() + 1);
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> before_last = row;
  for (std::size_t i = 1; i <= a.size(); ++i)
  {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j)
    {
      row[j] = std::min({last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), last[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], before_last[j - 2] + 1);
    }
  }
  return row.back();
}

constexpr auto is_blank = [](const char letter) { return is_space(letter); };

template <typename Number>
std::optional<Number> parse_whole(std::string_view text)
{
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    return std::nullopt;
  return value;
}
} // namespace

std::string trim(const std::string_view text)
{
  std::string trimmed(text);
  boost::trim_if(trimmed, is_blank);
  return trimmed;
}

std::string to_lower(const std::string_view text)
{
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::string comparable(const std::string_view text)
{
  return to_lower(join(words(text), " "));
}

std::vector<std::string> split(const std::string_view text, const char separator)
{
  std::vector<std::string> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i <= text.size(); ++i)
    if (i == text.size() || (text[i] == separator && depth <= 0))
    {
      if (std::string part = trim(text.substr(start, i - start)); !part.empty())
        parts.push_back(std::move(part));
      start = i + 1;
    }
    else if (text[i] == '(' || text[i] == '{')
      ++depth;
    else if (text[i] == ')' || text[i] == '}')
      --depth;
  return parts;
}

std::vector<std::string> words(const std::string_view text)
{
  std::vector<std::string> found;
  if (const std::string trimmed = trim(text); !trimmed.empty())
    boost::split(found, trimmed, is_blank, boost::token_compress_on);
  return found;
}

std::vector<std::string_view> lines(const std::string_view text)
{
  std::vector<std::string_view> found;
  for (std::size_t start = 0; start < text.size();)
  {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    found.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return found;
}

std::string join(const std::vector<std::string> &parts, const std::string_view separator)
{
  return boost::join(parts, separator);
}

std::optional<double> to_number(const std::string_view text)
{
  std::string number = trim(text);
  if (const std::size_t exponent = number.find_first_of("dD"); exponent != std::string::npos)
    number[exponent] = 'e';
  const std::optional<double> value = parse_whole<double>(number);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<long long> to_integer(const std::string_view text)
{
  return parse_whole<long long>(trim(text));
}

std::string to_text(const double value, const int significant_digits)
{
  std::string text(significant_digits + 8, ' ');
  const char *end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, significant_digits)
          .ptr;
  return std::isnan(value) ? "nan" : text.substr(0, end - text.data());
}

std::string printable(const std::string_view text)
{
  std::string shown;
  for (auto start = text.begin(), end = start; start != text.end(); start = end)
  {
    namespace utf = boost::locale::utf;
    const utf::code_point character = utf::utf_traits<char>::decode(end, text.end());
    const bool is_valid = utf::is_valid_codepoint(character);
    end = is_valid ? end : start + 1;
    const bool is_control = character < 0x20 || (character >= 0x7F && character < 0xA0);
    if (is_space(*start))
      shown += ' ';
    else if (is_valid && !is_control)
      shown.append(start, end);
    else
      std::for_each(start, end,
                    [&](const char byte) { shown += "\\x" + boost::algorithm::hex(std::string{byte}); });
  }
  return shown;
}

std::string in_quotes(const std::string_view text)
{
  return "'" + printable(text.substr(0, longest_quote)) + (text.size() > longest_quote ? "...'" : "'");
}

std::string listing(std::vector<std::string> items, const std::size_t most)
{
  if (const std::size_t n = items.size(); n > most)
  {
    items.resize(most);
    items.push_back(std::to_string(n - most) + " more");
  }
  if (items.size() < 2)
    return join(items, "");
  const std::string last = items.back();
  items.pop_back();
  return join(items, ", ") + " and " + last;
}

std::string counted(const std::size_t n, const std::string &noun)
{
  return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
}

std::string suggestion(const std::string_view word, const std::vector<std::string> &names)
{
  // Of a key, only what follows the section counts for the length: every key of that section has the rest.
  const std::string wanted = comparable(word.substr(0, 200));
  const std::size_t length = wanted.size() - (wanted.rfind('/') + 1);
  std::size_t too_many = length < 3 ? 1 : length < 8 ? 2 : length < 16 ? 3 : 4;
  std::string nearest;
  for (const std::string &name : names)
    if (const std::size_t edits = edit_distance(wanted, comparable(name.substr(0, 250))); edits < too_many)
    {
      too_many = edits;
      nearest = name;
    }
  return nearest.empty() ? "" : " Did you mean " + in_quotes(nearest) + "?";
}

std::string to_text(const Point &point, const unsigned dimension)
{
  std::vector<std::string> coordinates;
  for (unsigned d = 0; d < dimension; ++d)
    coordinates.push_back(to_text(point[d]));
  return "(" + join(coordinates, ", ") + ")";
}
} // namespace strata
