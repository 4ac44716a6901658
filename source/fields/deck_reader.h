#pragma once

#include "base/files.h"

#include <optional>
#include <string>
#include <vector>

namespace strata
{
/// The syntax of an Eclipse deck. A keyword starts a line, and is followed by records of items that each end with
/// a slash. What follows the slash on its line is a comment.
class DeckReader
{
public:
  /// The text must outlive it. The name is that of an included file, for messages.
  explicit DeckReader(std::string_view text, std::string name = "");

  /// The first word of the next line that may be a keyword, in capitals. Empty at the end of the text.
  std::string next_keyword();

  /// Whether nothing follows on this line, and whether what follows starts with one of these letters.
  bool is_line_done();
  bool goes_on_with(std::string_view letters);

  void skip_line();

  /// The next item of a record without its quotes, or nothing at the slash or at the end of the text.
  std::optional<std::string_view> item();

  /// All of those. "n*value" counts as n items, and "n*" as n empty ones.
  std::vector<std::string> record();

  /// The same for a record that starts with a path, which may have slashes of its own.
  std::string path_record();

  /// "line 7: ", with the name of the file.
  std::string place() const;

  [[noreturn]] void reject(const std::string &reason) const;

private:
  void skip_blanks();
  bool skip_to_item();
  std::string_view take_word(std::string_view ends);

  std::string_view rest;
  std::string name;
  unsigned line = 1, line_of_item = 1;
};

std::string to_upper(std::string_view text);
} // namespace strata
