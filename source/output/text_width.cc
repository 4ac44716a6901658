#include "output/text_width.h"

namespace strata
{
std::string wrapped(std::string_view line, const std::size_t width)
{
  std::string text;
  for (std::size_t indent = 0;; indent = 2)
  {
    std::size_t end = 0;
    for (std::size_t n_letters = indent;
         end < line.size() && (n_letters < width || is_continuation_byte(line[end])); ++end)
      n_letters += is_continuation_byte(line[end]) ? 0 : 1;
    // Two spaces part the remarks from a row, and that is the best place.
    std::size_t cut = line.rfind(' ', end);
    if (const std::size_t gap = line.rfind("  ", end); gap != std::string_view::npos && line.size() - gap <= width)
      cut = gap;
    if (cut == std::string_view::npos || cut <= line.find_first_not_of(' '))
      cut = line.find(' ', end);
    const std::size_t next = line.find_first_not_of(' ', cut);
    if (end == line.size() || next == std::string_view::npos)
      return text.append(line);
    text.append(line.substr(0, line.find_last_not_of(' ', cut) + 1)).append("\n  ");
    line.remove_prefix(next);
  }
}
} // namespace strata
