#include "formats/fields/deck_text.h"

#include "base/ranges.h"
#include "formats/fields/formats.h"

#include <strata/base/text.h>

#include <utility>

namespace strata
{
namespace
{
constexpr std::string_view deck_blanks = " \t\r\f\v,";

std::string_view without_blanks(const std::string_view text)
{
  return text.substr(std::min(text.find_first_not_of(deck_blanks), text.size()));
}

/// Up to a comment, or up to and with the slash that ends a record. The rest of a line is a remark.
std::string_view data_of(const std::string_view line)
{
  for (std::size_t i = 0; i < line.size(); ++i)
    if (line[i] == '/')
      return line.substr(0, i + 1);
    else if (line[i] == '#' || line[i] == '%' || (line[i] == '-' && line.substr(i, 2) == "--"))
      return line.substr(0, i);
    else if (line[i] == '\'' || line[i] == '"')
      i = std::min(line.find(line[i], i + 1), line.size());
  return line;
}

/// Takes it from a line without blanks at its start. Empty if that does not start with a letter.
std::string_view take_first_word(std::string_view &line)
{
  // A keyword may be in quotes if it stands alone.
  const std::string_view data = line.substr(0, 1) == "'" ? data_of(line) : "";
  const std::size_t closing = data.find('\'', 1);
  const bool is_quoted = closing != std::string::npos && without_blanks(data.substr(closing + 1)).empty();
  const std::string_view start = is_quoted ? line.substr(1, closing - 1) : line;
  if (const std::string first = to_upper(start.substr(0, 1)); first < "A" || first > "Z")
    return "";
  const std::string_view word = start.substr(0, std::min(start.find_first_of(" \t\r\f\v,/#%"), start.find("--")));
  line = is_quoted ? "" : without_blanks(line.substr(word.size()));
  return word;
}

bool has_only_numbers(const std::string_view data)
{
  return data.find_first_not_of("0123456789+-.*eEdD/, \t") == std::string::npos &&
         data.find_first_of("0123456789") != std::string::npos;
}
} // namespace

/// A file that is being read.
struct DeckText::Source
{
  std::string_view next_line()
  {
    ++line;
    const std::size_t end = std::min(rest.find('\n'), rest.size());
    return without_blanks(std::exchange(rest, rest.substr(std::min(end + 1, rest.size()))).substr(0, end));
  }

  /// The first that is no comment, from what is left of the present one on.
  std::string_view next_data(std::string_view line_rest)
  {
    while (data_of(line_rest).empty() && !rest.empty())
      line_rest = next_line();
    return line_rest;
  }

  std::string place() const
  {
    return (name.empty() ? "" : in_quotes(name) + ", ") + "line " + std::to_string(line) + ": ";
  }

  std::string_view rest;
  std::string name;
  std::filesystem::path folder;
  std::size_t line = 0;
};

DeckText::DeckText(const std::string_view content, const std::filesystem::path &path)
    : folder(path.parent_path()), includes(path)
{
  text.reserve(content.size() + 100);
  read({content, "", folder});
}

void DeckText::read(Source source)
{
  while (!source.rest.empty() && !is_done)
  {
    const std::string_view line = source.next_line();
    std::string_view rest = line;
    const std::string_view word = take_first_word(rest);
    if (!skipped_until.empty())
      skipped_until = to_upper(word) == skipped_until ? "" : skipped_until;
    else if (to_upper(word) == "ENDINC")
      break;
    else if (!word.empty())
      follow(word, rest, source);
    // Anything else is a rule or the like.
    else if (line.find_first_of("0123456789+-.*/'\"") == 0)
      add_line(data_of(line), source);
  }
  add_line("/", source);
  add_line("/", source);
}

void DeckText::follow(const std::string_view word, std::string_view rest, Source &source)
{
  const std::string keyword = to_upper(word);
  const std::string_view data = data_of(rest);
  const bool ends_record = !data.empty() && data.back() == '/';
  if (!ends_record || has_only_numbers(data))
    words.push_back({keyword, n_lines + 1, text.size(), data.empty()});
  has_permeability = has_permeability || keyword == "PERMX" || keyword == "GRID";

  if (keyword == "INCLUDE")
    include(read_path(rest, source), source);
  else if (keyword == "IMPORT" || keyword == "GDFILE")
  {
    add_line(keyword, source);
    const std::filesystem::path path = read_path(rest, source);
    is_packed(path); // It says why a file cannot be read.
    add_line("'" + std::filesystem::absolute(path).string() + "' " + std::string(data_of(rest)), source);
  }
  else if (keyword == "PATHS")
    for (std::string entry;
         (entry = source.next_data("")).find_first_of("'\"") == 0 || strata::words(entry).size() > 2;)
    {
      boost::remove_erase_if(entry, [](const char c) { return c == '\'' || c == '"'; });
      if (const std::vector<std::string> items = strata::words(entry); items.size() > 1)
        aliases["$" + items[0]] = items[1];
    }
  // The next words are no keywords, whatever they are.
  else if (keyword == "TITLE")
    source.next_data(rest);
  else if (keyword.rfind("RPT", 0) == 0 && !is_among(keyword, "RPTRUNSP RPTISOL RPTCPL"))
    while (data_of(rest).find('/') == std::string::npos && !source.rest.empty())
      rest = source.next_line();
  else if (!ends_record && is_among(keyword, "SKIP SKIP100 CARFIN RADFIN RADFIN4 REFINE"))
  {
    add_line(keyword, source);
    skipped_until = keyword[0] == 'S' ? "ENDSKIP" : "ENDFIN";
  }
  // The later sections are about fluids and wells, and their includes need not be at hand.
  else if (!ends_record && is_among(keyword, "END PROPS REGIONS SOLUTION SUMMARY SCHEDULE"))
    is_done = has_permeability;
  else
  {
    // A record may be broken anywhere, so it does not matter whether the word is a keyword or starts one.
    const bool is_data = ends_record || has_only_numbers(data);
    add_line(std::string(word) + (is_data ? "" : " " + std::string(data)), source);
    if (is_data)
      add_line(data, source);
  }
}

std::filesystem::path DeckText::read_path(std::string_view &rest, Source &source) const
{
  rest = source.next_data(rest);
  const bool is_quoted = rest.find_first_of("'\"") == 0;
  const std::size_t end =
      std::min(is_quoted ? rest.find(rest.front(), 1) : rest.find_first_of(white_space), rest.size());
  std::string name = trim(is_quoted ? rest.substr(1, end - 1) : rest.substr(0, end));
  rest.remove_prefix(std::min(end + 1, rest.size()));
  if (!is_quoted && !name.empty() && name.back() == '/')
  {
    name.pop_back();
    rest = "/";
  }
  if (name.empty())
    throw InputError(source.place() + "the name of a file is missing.");
  std::replace(name.begin(), name.end(), '\\', '/');
  if (const auto alias = aliases.find(name.substr(0, name.find('/'))); alias != aliases.end())
    name.replace(0, alias->first.size(), alias->second);
  // Eclipse looks beside the outermost file, and other programs beside the one that includes.
  std::error_code ignored;
  return (std::filesystem::exists(folder / name, ignored) ? folder : source.folder) / name;
}

void DeckText::include(const std::filesystem::path &path, Source &source)
{
  std::string content;
  try
  {
    content = includes.enter(path);
  }
  catch (const InputError &error)
  {
    const std::string complaint = source.place() + error.what();
    if (std::error_code ignored; std::filesystem::exists(path, ignored))
      throw InputError(complaint);
    missing_files.push_back(complaint.substr(0, complaint.size() - 1));
    return;
  }
  read({content, path.lexically_proximate(folder), path.parent_path()});
  includes.leave();
}

void DeckText::add_line(const std::string_view line, const Source &source)
{
  ++n_lines;
  const auto latest = origins.rbegin();
  if (origins.empty() || latest->second.first != source.name ||
      latest->second.second + n_lines - latest->first != source.line)
    origins[n_lines] = {source.name, source.line};
  text.append(line).push_back('\n');
  for (std::size_t star = line.find('*'); star != std::string::npos; star = line.find('*', star + 1))
  {
    const std::size_t start = line.substr(0, star).find_last_not_of("0123456789") + 1;
    if (const double n = to_number(line.substr(start, std::min<std::size_t>(star - start, 99))).value_or(0);
        n > most_repeats)
    {
      most_repeats = n;
      line_of_most_repeats = n_lines;
    }
  }
}

std::string DeckText::place(const std::size_t line) const
{
  const auto &[first, origin] = *std::prev(origins.upper_bound(std::max<std::size_t>(line, 1)));
  return Source{"", origin.first, "", origin.second + line - first}.place();
}

std::string to_upper(const std::string_view text)
{
  std::string upper(text);
  for (char &letter : upper)
    letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  return upper;
}

bool is_among(const std::string_view word, const std::string_view list)
{
  return word.find(' ') == std::string::npos &&
         (" " + std::string(list) + " ").find(" " + std::string(word) + " ") != std::string::npos;
}

bool is_eclipse_deck(const std::string_view text)
{
  for (std::string_view line : lines(text))
    if (const std::string word = to_upper(take_first_word(line = without_blanks(line)));
        word == "PERMX" || (is_among(word, "DIMENS SPECGRID INCLUDE RUNSPEC EQUALS") &&
                            (data_of(line).empty() || data_of(line).back() == '/')))
      return true;
  return false;
}
} // namespace strata
