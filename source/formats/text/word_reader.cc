#include "formats/text/word_reader.h"

#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <charconv>
#include <cmath>
#include <utility>

namespace strata
{
WordReader::WordReader(const std::string_view text, const char comment, const std::size_t first_line)
    : rest(text), comment(comment), line_number(first_line)
{
}

void WordReader::skip_to_word()
{
  while (!rest.empty() && (is_space(rest.front()) || rest.front() == comment))
    if (rest.front() == comment)
      rest_of_line();
    else
    {
      line_number += rest.front() == '\n' && rest.size() > 1 ? 1 : 0;
      rest.remove_prefix(1);
    }
}

std::string_view WordReader::peek()
{
  skip_to_word();
  return rest.substr(0, boost::find_if(rest, is_space) - rest.begin());
}

std::string_view WordReader::word(const std::string_view expected)
{
  const std::string_view next = peek();
  if (next.empty())
    reject("the file ends where " + std::string(expected) + " should follow.");
  rest.remove_prefix(next.size());
  return next;
}

template <typename Number>
bool WordReader::read_plain(Number &value)
{
  skip_to_word();
  const char *end = rest.data() + rest.size();
  const auto [stop, error] = std::from_chars(rest.data(), end, value);
  if (error != std::errc() || (stop != end && !is_space(*stop)) || !std::isfinite(static_cast<double>(value)))
    return false;
  rest.remove_prefix(stop - rest.data());
  return true;
}

double WordReader::number(const std::string_view expected)
{
  if (double value = 0; read_plain(value))
    return value;
  const std::string_view text = word(expected);
  if (const auto value = to_number(text))
    return *value;
  reject("expected " + std::string(expected) + ", but found " + in_quotes(text) + ".");
}

long long WordReader::integer(const std::string_view expected)
{
  if (long long value = 0; read_plain(value))
    return value;
  const std::string_view text = word(expected);
  if (const auto value = to_integer(text))
    return *value;
  reject("expected " + std::string(expected) + ", but found " + in_quotes(text) + ".");
}

std::size_t WordReader::count(const std::string_view expected)
{
  const long long value = integer(expected);
  if (value < 0 || static_cast<std::size_t>(value) > rest.size())
    reject(std::string(expected) + " is " + std::to_string(value) + ", which the rest of the file cannot hold.");
  return value;
}

std::string_view WordReader::rest_of_line()
{
  const std::string_view text = rest.substr(0, rest.find('\n'));
  rest.remove_prefix(text.size());
  if (!rest.empty())
  {
    rest.remove_prefix(1);
    ++line_number;
  }
  return text;
}

std::string_view WordReader::bytes(const std::size_t n, const std::string_view expected)
{
  if (n > rest.size())
    reject("the file ends where " + std::string(expected) + " should follow.");
  return std::exchange(rest, rest.substr(n)).substr(0, n);
}

void WordReader::reject(const std::string &reason) const
{
  throw InputError("line " + std::to_string(line_number) + ": " + reason);
}
} // namespace strata
