#include <strata/base/text.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
/// The fewest letters to insert, delete, replace or swap with their neighbour (Damerau, 1964).
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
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

/// The bytes of the printable UTF-8 character that a text starts with, or 0.
std::size_t character_length(const std::string_view text)
{
  const auto byte = [&](const std::size_t i)
  { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
  if (byte(0) < 0x80)
    return byte(0) >= ' ' && byte(0) != 0x7F ? 1 : 0;
  const std::size_t length = byte(0) < 0xC2 ? 0 : byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : byte(0) < 0xF5 ? 4 : 0;
  unsigned code_point = byte(0) & 0x7FU >> length;
  for (std::size_t i = 1; i < length; ++i)
  {
    if ((byte(i) & 0xC0U) != 0x80)
      return 0;
    code_point = code_point << 6U | (byte(i) & 0x3FU);
  }
  const unsigned lowest = length == 2 ? 0xA0 : length == 3 ? 0x800 : 0x10000;
  const bool is_surrogate = code_point >= 0xD800 && code_point < 0xE000;
  return code_point >= lowest && code_point <= 0x10FFFF && !is_surrogate ? length : 0;
}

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
  const std::size_t first = text.find_first_not_of(white_space);
  if (first == std::string_view::npos)
    return {};
  return std::string(text.substr(first, text.find_last_not_of(white_space) - first + 1));
}

std::string to_lower(const std::string_view text)
{
  std::string lower(text);
  for (char &letter : lower)
    if (letter >= 'A' && letter <= 'Z')
      letter = static_cast<char>(letter - 'A' + 'a');
  return lower;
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
  for (std::size_t start = text.find_first_not_of(white_space); start != std::string_view::npos;)
  {
    const std::size_t end = text.find_first_of(white_space, start);
    found.emplace_back(text.substr(start, end - start));
    start = text.find_first_not_of(white_space, end);
  }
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
  std::string joined;
  for (std::size_t i = 0; i < parts.size(); ++i)
    joined.append(i == 0 ? "" : separator).append(parts[i]);
  return joined;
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
  if (std::isnan(value))
    return "nan";
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                       std::chars_format::general, significant_digits)
                             .ptr};
}

std::string printable(std::string_view text)
{
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string shown;
  while (!text.empty())
  {
    const std::size_t length = character_length(text);
    const auto byte = static_cast<unsigned char>(text.front());
    if (length > 0)
      shown += text.substr(0, length);
    else if (white_space.find(text.front()) != std::string_view::npos)
      shown += ' ';
    else
      shown += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
    text.remove_prefix(std::max<std::size_t>(length, 1));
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
} // namespace strata
