#include "formats/vtk/growing_file.h"

#include "formats/text/files.h"

#include <utility>

namespace strata
{
void GrowingFile::append(const std::string &text)
{
  content += text;
  is_behind = true;
  if (pace.is_due())
    flush();
}

void GrowingFile::replace(std::string text)
{
  content = std::move(text);
  is_behind = true;
  flush();
}

void GrowingFile::flush()
{
  if (std::exchange(is_behind, false))
    pace.time([&] { replace_file(path, content + ending); });
}
} // namespace strata
