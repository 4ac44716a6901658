#pragma once

#include "formats/text/files.h"

#include <map>

namespace strata
{
/// The grid sections of an Eclipse deck as one text, in the strict form that OPM's parser takes.
///
/// That parser would follow includes without bounds and read on into the wells. So they are resolved here, and
/// what other programs allow is made plain: comments after # and %, data on the line of their keyword, and a last
/// slash that is missing.
class DeckText
{
public:
  DeckText(std::string_view content, const std::filesystem::path &path);

  /// "line 7: ", with the name of an included file, for a line of the text counted from 1.
  std::string place(std::size_t line) const;

  /// The first word of a line, in capitals, which may be a keyword.
  struct Word
  {
    std::string name;
    std::size_t line, offset;
    bool stands_alone;
  };

  std::string text;
  std::vector<Word> words;
  /// The complaints about includes that do not exist.
  std::vector<std::string> missing_files;
  /// The largest n in "n*value".
  double most_repeats = 0;
  std::size_t line_of_most_repeats = 0;

private:
  struct Source;

  void read(Source source);
  void follow(std::string_view word, std::string_view rest, Source &source);
  std::filesystem::path read_path(std::string_view &rest, Source &source) const;
  void include(const std::filesystem::path &path, Source &source);
  void add_line(std::string_view line, const Source &source);

  std::filesystem::path folder;
  Includes includes;
  std::map<std::string, std::string> aliases;
  /// From each of these lines of the text on, they go on in a file from one of its lines.
  std::map<std::size_t, std::pair<std::string, std::size_t>> origins;
  std::size_t n_lines = 0;
  std::string skipped_until;
  bool has_permeability = false, is_done = false;
};

std::string to_upper(std::string_view text);

/// Whether the list has the word between its spaces.
bool is_among(std::string_view word, std::string_view list);
} // namespace strata
