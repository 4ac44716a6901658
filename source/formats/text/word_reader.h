#pragma once

#include <string>
#include <string_view>

namespace strata
{
/// Reads a text word by word. What it does not expect becomes an InputError that gives the line.
class WordReader
{
public:
  /// The text must outlive the reader. A word that starts with the comment character ends its line.
  WordReader(std::string_view text, char comment, std::size_t first_line = 1);

  /// Empty at the end of the text.
  std::string_view peek();

  bool at_end()
  {
    skip_to_word();
    return rest.empty();
  }

  /// Each of these takes what the caller expects, such as "a coordinate", for its message.
  std::string_view word(std::string_view expected);
  double number(std::string_view expected);
  long long integer(std::string_view expected);

  /// A number of items that are still to come, which the rest of the text must be long enough to hold.
  std::size_t count(std::string_view expected);

  /// What is left of the current line.
  std::string_view rest_of_line();

  /// The next bytes as they are, for a binary file.
  std::string_view bytes(std::size_t n, std::string_view expected);

  unsigned line() const { return line_number; }

  [[noreturn]] void reject(const std::string &reason) const;

private:
  void skip_to_word();

  /// Takes the next word if it is a number in the usual form, which needs no second look.
  template <typename Number>
  bool read_plain(Number &value);

  std::string_view rest;
  char comment;
  unsigned line_number;
};
} // namespace strata
