#include "formats/text/text_width.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>

namespace strata
{
namespace
{
/// Steps over the character at this place, and returns its width.
std::size_t take_character(const std::string_view text, std::size_t &place)
{
  UChar32 character = 0;
  U8_NEXT_OR_FFFD(text, place, text.size(), character);
  if ((U_GET_GC_MASK(character) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0)
    return 0;
  const int kind = u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH);
  return kind == U_EA_WIDE || kind == U_EA_FULLWIDTH ? 2 : 1;
}
} // namespace

std::size_t width_of(const std::string_view text)
{
  std::size_t width = 0;
  for (std::size_t place = 0; place < text.size();)
    width += take_character(text, place);
  return width;
}

std::size_t bytes_within(const std::string_view text, const std::size_t width)
{
  std::size_t end = 0;
  for (std::size_t next = 0, taken = 0; next < text.size() && (taken += take_character(text, next)) <= width;)
    end = next;
  return end;
}

std::string padding(const std::string_view text, const std::size_t width)
{
  return std::string(width - std::min(width, width_of(text)), ' ');
}

std::string shortened(const std::string &text, const std::size_t width)
{
  const std::string dots = "...";
  const std::size_t whole = width_of(text);
  if (whole <= width)
    return text;
  std::size_t start = bytes_within(text, whole + dots.size() - width);
  if (start < text.size() && dots.size() + width_of(text.substr(start)) > width) // A wide character is on the cut.
    take_character(text, start);
  return dots + text.substr(start);
}

std::string wrapped(std::string_view line, const std::size_t width)
{
  std::string text;
  for (std::size_t indent = 0;; indent = 2)
  {
    const std::size_t end = bytes_within(line, width - std::min(width, indent));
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
