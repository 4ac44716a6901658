#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

namespace strata
{
/// The bytes of a file, which are loaded where they are looked at. Only a pipe, or what gzip has packed, is held
/// in memory. Copies share them.
class MappedFile
{
public:
  /// Unless it is to be taken as it is, a file that starts as gzip's do is unpacked.
  explicit MappedFile(const std::filesystem::path &path, bool is_taken_as_it_is = false);

  static MappedFile holding(std::string content);

  std::string_view all() const { return bytes; }

  std::size_t size() const { return bytes.size(); }

  /// Throws an InputError if the file ends too soon.
  std::string_view part(std::size_t offset, std::size_t n) const;

private:
  MappedFile() = default;

  std::shared_ptr<const void> owner;
  std::string_view bytes;
};
} // namespace strata
