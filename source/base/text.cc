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
/// Levenshtein's distance.
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
    {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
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

std::string in_quotes(const std::string_view text)
{
  constexpr std::size_t longest = 300;
  std::string shown(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char letter) { return letter < ' '; }, ' ');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

std::string suggestion(const std::string_view word, const std::vector<std::string> &names)
{
  const std::string wanted = comparable(word.substr(0, 200));
  std::size_t least = std::min<std::size_t>(2 + wanted.size() / 4, wanted.size());
  std::string nearest;
  for (const std::string &name : names)
    if (const std::size_t edits = edit_distance(wanted, comparable(name));
        edits < least || (edits == least && edits < wanted.size() && nearest.empty()))
    {
      least = edits;
      nearest = name;
    }
  return nearest.empty() ? "" : " Did you mean " + in_quotes(nearest) + "?";
}
} // namespace strata
