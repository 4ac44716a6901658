#pragma once

#include <filesystem>
#include <string>

namespace strata
{
/// A text file that grows just before a fixed ending, and is whole at every moment, as with replace_file().
///
/// Writing it anew for each addition would take time in the square of its length. So a long one has a hidden twin
/// that is one addition behind. That is brought up to date, and then the two trade places.
class GrowingFile
{
public:
  GrowingFile(std::filesystem::path path, std::string ending);
  GrowingFile(const GrowingFile &) = delete;
  GrowingFile &operator=(const GrowingFile &) = delete;
  ~GrowingFile();

  /// Both throw a RunError, and leave the file as it was, if the writing fails.
  void append(const std::string &text);
  void replace(std::string text);

private:
  /// Returns whether the file system could do that.
  bool update_by_twin();

  void drop_twin();

  std::filesystem::path path, twin;
  std::string content, ending;
  /// How much of the content each of the two has.
  std::size_t n_in_file = 0, n_in_twin = 0;
  bool has_twin = false;
};
} // namespace strata
