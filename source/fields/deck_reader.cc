#include "fields/deck_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
namespace
{
constexpr std::string_view blanks = " \t\r\f\v,";
constexpr std::string_view word_ends = " \t\r\f\v,\n/#%";
} // namespace

std::string to_upper(const std::string_view text)
{
  std::string upper(text);
  for (char &letter : upper)
    letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  return upper;
}

DeckReader::DeckReader(const std::string_view text, std::string name) : rest(text), name(std::move(name)) {}

void DeckReader::skip_blanks()
{
  rest.remove_prefix(std::min(rest.find_first_not_of(blanks), rest.size()));
}

bool DeckReader::goes_on_with(const std::string_view letters)
{
  skip_blanks();
  return !rest.empty() && letters.find(rest.front()) != std::string_view::npos;
}

bool DeckReader::is_line_done()
{
  return goes_on_with("\n#%") || rest.empty() || rest.substr(0, 2) == "--";
}

void DeckReader::skip_line()
{
  rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
}

bool DeckReader::skip_to_item()
{
  while (is_line_done())
  {
    skip_line();
    if (rest.empty())
      return false;
    rest.remove_prefix(1);
    ++line;
  }
  line_of_item = line;
  return true;
}

std::string_view DeckReader::take_word(const std::string_view ends)
{
  if (goes_on_with("'\""))
  {
    const std::size_t end = std::min(rest.find_first_of(std::string{rest.front(), '\n'}, 1), rest.size());
    const std::string_view quoted = rest.substr(1, end - 1);
    rest.remove_prefix(end < rest.size() && rest[end] != '\n' ? end + 1 : end);
    return quoted;
  }
  std::string_view word = rest.substr(0, rest.find_first_of(ends));
  word = word.substr(0, word.find("--"));
  rest.remove_prefix(word.size());
  return word;
}

std::string DeckReader::next_keyword()
{
  for (; skip_to_item(); skip_line())
    if (const char first = to_upper(rest.substr(rest.front() == '\'' ? 1 : 0, 1))[0]; first >= 'A' && first <= 'Z')
      return to_upper(take_word(word_ends));
  return "";
}

std::optional<std::string_view> DeckReader::item()
{
  if (!skip_to_item())
    return std::nullopt;
  if (rest.front() != '/')
    return take_word(word_ends);
  skip_line();
  return std::nullopt;
}

std::vector<std::string> DeckReader::record()
{
  constexpr long long most_repeats = 100;
  std::vector<std::string> items;
  while (const std::optional<std::string_view> word = item())
  {
    const std::size_t star = word->find('*');
    const long long n = star == std::string::npos ? 0
                        : star == 0               ? 1
                                                  : to_integer(word->substr(0, star)).value_or(0);
    items.insert(items.end(), std::clamp(n, 1LL, most_repeats), trim(n > 0 ? word->substr(star + 1) : *word));
  }
  return items;
}

std::string DeckReader::path_record()
{
  if (!skip_to_item())
    reject("the name of a file is missing.");
  std::string path = trim(take_word(white_space));
  if (!path.empty() && path.back() == '/')
  {
    path.pop_back();
    skip_line();
  }
  else
    record();
  std::replace(path.begin(), path.end(), '\\', '/');
  return path;
}

std::string DeckReader::place() const
{
  return (name.empty() ? "" : in_quotes(name) + ", ") + "line " + std::to_string(line_of_item) + ": ";
}

void DeckReader::reject(const std::string &reason) const
{
  throw InputError(place() + reason);
}
} // namespace strata
