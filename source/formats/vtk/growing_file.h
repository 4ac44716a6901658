#pragma once

#include "formats/vtk/pace.h"

#include <filesystem>
#include <string>

namespace strata
{
/// A text file that grows just before a fixed ending, and is whole at every moment, as with replace_file().
/// Its functions throw a RunError, and leave the file as it was, if the writing fails.
class GrowingFile
{
public:
  GrowingFile(std::filesystem::path path, std::string ending) : path(std::move(path)), ending(std::move(ending)) {}

  /// The first 200 additions are written at once. Later ones wait if they come faster than the file can follow.
  void append(const std::string &text);

  void replace(std::string text);

  /// Writes what has waited.
  void flush();

  const std::filesystem::path path;

private:
  std::string content, ending;
  bool is_behind = false;
  Pace pace{200, 0.05};
};
} // namespace strata
