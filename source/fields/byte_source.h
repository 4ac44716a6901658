#pragma once

#include <filesystem>
#include <string>

namespace strata
{
/// The bytes of a file, read where they are asked for. Only a pipe, or what gzip has packed, is held in memory.
class ByteSource
{
public:
  explicit ByteSource(const std::filesystem::path &path);
  ByteSource(const ByteSource &) = delete;
  ByteSource &operator=(const ByteSource &) = delete;
  ~ByteSource();

  std::size_t size() const { return n_bytes; }

  /// Returns how many it could copy.
  std::size_t copy_some(std::size_t offset, std::size_t n, void *target) const;

  /// These two throw an InputError if the file ends too soon.
  void copy(std::size_t offset, std::size_t n, void *target) const;
  std::string text(std::size_t offset, std::size_t n) const;

  /// Throws that error unless the file has so many bytes from the offset on.
  void check_has(std::size_t offset, std::size_t n) const;

private:
  int descriptor = -1;
  std::string content;
  std::size_t n_bytes = 0;
};
} // namespace strata
