#pragma once

#include <boost/core/noncopyable.hpp>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

namespace strata
{
inline constexpr std::size_t most_input_bytes = 8'000'000'000;

/// For the message about a file that is no text.
inline constexpr std::string_view text_encodings = "in UTF-8, or in UTF-16 with a byte-order mark";

/// By gzip. This and the next throw an InputError that names the file and the reason.
bool is_packed(const std::filesystem::path &path);

/// The bytes of a file, unpacked if gzip has packed it.
std::string read_bytes(const std::filesystem::path &path);

/// Text as editors save it, made uniform: UTF-16 with a byte-order mark becomes UTF-8, the marks go, and lines end
/// in \n.
std::string decode_text(std::string text);

/// Binary files have zero bytes early on, and so has UTF-16 without its mark.
bool is_text(std::string_view decoded);

/// All of the above. If the file is no text, the message says what was expected.
std::string read_text(const std::filesystem::path &path, const std::string &expected = "a text");

/// The names that fit a pattern of the shell, in their alphabetical order. Both are relative to the folder.
std::vector<std::string> matching_files(const std::filesystem::path &folder, const std::string &pattern);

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

/// Writes a hidden file ".NAME.PROCESS.partial" and then renames it, so that a reader finds the old content or the
/// new, never a part. In a results folder it keeps the WrittenFiles up to date.
class AtomicFile : boost::noncopyable
{
public:
  explicit AtomicFile(std::filesystem::path path);
  ~AtomicFile();

  std::ostream &stream() { return file; }

  /// Throws a RunError, and leaves the old content, if any of the writing failed.
  void commit();

private:
  std::filesystem::path path;
  std::filesystem::path partial;
  std::ofstream file;
};

void replace_file(const std::filesystem::path &path, const std::string &content);

/// A new folder that only this user can enter. It is removed with its content.
class TemporaryDirectory : boost::noncopyable
{
public:
  TemporaryDirectory();
  ~TemporaryDirectory();

  const std::filesystem::path &path() const { return directory; }

private:
  std::filesystem::path directory;
};
} // namespace strata
