#include "base/growing_file.h"

#include "base/files.h"

#include <fcntl.h>

#include <cstdio>

namespace strata
{
GrowingFile::GrowingFile(std::filesystem::path target, std::string ending)
    : path(std::move(target)),
      twin(path.parent_path() / ("." + path.filename().string() + ".twin.partial")),
      ending(std::move(ending))
{
}

GrowingFile::~GrowingFile()
{
  drop_twin();
}

void GrowingFile::append(const std::string &text)
{
  constexpr std::size_t longest_rewritten = 100'000;
  content += text;
  if (n_in_file <= longest_rewritten || !update_by_twin())
  {
    drop_twin();
    replace_file(path, content + ending);
  }
  n_in_file = content.size();
}

void GrowingFile::replace(std::string text)
{
  content = std::move(text);
  n_in_file = 0;
  append("");
}

bool GrowingFile::update_by_twin()
{
#ifdef RENAME_EXCHANGE
  std::ofstream file(twin, std::ios::binary | (has_twin ? std::ios::in : std::ios::trunc));
  has_twin = true;
  file.seekp(static_cast<std::streamoff>(n_in_twin));
  file << std::string_view(content).substr(n_in_twin) << ending;
  file.close();
  n_in_twin = n_in_file;
  return file && renameat2(AT_FDCWD, twin.c_str(), AT_FDCWD, path.c_str(), RENAME_EXCHANGE) == 0;
#else
  return false;
#endif
}

void GrowingFile::drop_twin()
{
  if (std::error_code ignored; has_twin)
    std::filesystem::remove(twin, ignored);
  has_twin = false;
  n_in_twin = 0;
}
} // namespace strata
