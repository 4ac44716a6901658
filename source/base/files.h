#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace strata
{
inline constexpr std::size_t most_input_bytes = 8'000'000'000;

/// The bytes of a file, unpacked if gzip has packed it. Throws an InputError that names the file and the reason.
std::string read_bytes(const std::filesystem::path &path);

/// Text as any editor saves it, made uniform: UTF-16 becomes UTF-8, a byte-order mark goes, and lines end in \n.
std::string decode_text(std::string bytes);

std::string read_text(const std::filesystem::path &path);

/// Reads the files that others include, within bounds.
class Includes
{
public:
  explicit Includes(const std::filesystem::path &outermost) : open_files{outermost} {}

  /// The text of a file, which is open until leave(). Throws an InputError if it is open already, or is one too
  /// many.
  std::string enter(const std::filesystem::path &path);

  void leave() { open_files.pop_back(); }

private:
  std::vector<std::filesystem::path> open_files;
  unsigned n_included = 0;
  std::size_t n_bytes = 0;
};

/// Writes beside a file and then renames, so that a reader finds the old content or the new, never a part. Where
/// the file system can do that, the new content has no name until it is whole, and not even a kill leaves any of
/// it.
class AtomicFile
{
public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile &) = delete;
  AtomicFile &operator=(const AtomicFile &) = delete;
  ~AtomicFile();

  std::ostream &stream() { return file; }

  /// Throws a RunError, and leaves the old content, if any of the writing failed.
  void commit();

private:
  std::filesystem::path path;
  std::filesystem::path partial;
  /// The descriptor of the file without a name, or -1.
  int unnamed;
  std::ofstream file;
};

void replace_file(const std::filesystem::path &path, const std::string &content);

/// A new folder that only this user can enter. It is removed with its content.
class TemporaryDirectory
{
public:
  TemporaryDirectory();
  TemporaryDirectory(const TemporaryDirectory &) = delete;
  TemporaryDirectory &operator=(const TemporaryDirectory &) = delete;
  ~TemporaryDirectory();

  const std::filesystem::path &path() const { return directory; }

private:
  std::filesystem::path directory;
};
} // namespace strata
