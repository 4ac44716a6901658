#include "base/files.h"

#include "base/compression.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>

#include <fcntl.h>
#include <unistd.h>

namespace strata
{
namespace
{

std::string path_of_descriptor(const int descriptor)
{
  return "/proc/self/fd/" + std::to_string(descriptor);
}

int open_unnamed([[maybe_unused]] const std::filesystem::path &directory)
{
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0)
    return open(directory.empty() ? "." : directory.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
  return -1;
}

void append_utf8(std::string &text, const unsigned code_point)
{
  const unsigned n_trailing = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  const unsigned length_mark = n_trailing == 0 ? 0 : 0xFF80U >> n_trailing;
  text += static_cast<char>(length_mark | code_point >> (6 * n_trailing));
  for (unsigned i = n_trailing; i-- > 0;)
    text += static_cast<char>(0x80U | (code_point >> (6 * i) & 0x3FU));
}

std::string utf16_to_utf8(const std::string &bytes, const bool big_endian)
{
  const auto unit = [&](const std::size_t i)
  {
    return static_cast<unsigned char>(bytes[big_endian ? i : i + 1]) * 256U +
           static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
  {
    unsigned code_point = unit(i);
    if (const bool is_surrogate_pair = (code_point & 0xFC00U) == 0xD800 && i + 3 < bytes.size(); is_surrogate_pair)
    {
      i += 2;
      code_point = 0x10000 + ((code_point & 0x3FFU) << 10U) + (unit(i) & 0x3FFU);
    }
    append_utf8(text, code_point);
  }
  return text;
}
} // namespace

std::string read_bytes(const std::filesystem::path &path)
{
  const std::string failure = "cannot read " + in_quotes(path.string()) + ": ";
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored) || std::filesystem::is_character_file(path, ignored))
    throw InputError(failure + "it is not a file.");
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(failure + std::strerror(errno) + ".");
  if (const std::uintmax_t size = std::filesystem::file_size(path, ignored); !ignored && size > most_input_bytes)
    throw InputError(failure + "it has " + to_text(static_cast<double>(size) / 1e9, 3) +
                     " GB, and the limit is 8 GB.");
  // A pipe has no size, and is read to its end after this.
  const std::uintmax_t size = std::filesystem::file_size(path, ignored);
  std::string bytes(ignored ? 0 : size, '\0');
  bytes.resize(file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).gcount());
  std::ostringstream rest;
  rest << file.rdbuf();
  bytes += rest.str();
  if (is_gzip(bytes))
    return inflated(bytes, most_input_bytes);
  return bytes;
}

std::string decode_text(std::string bytes)
{
  // Without a mark, UTF-16 shows by the zero half of its first letter.
  if (bytes.rfind("\xFF\xFE", 0) == 0 || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    bytes = utf16_to_utf8(bytes, false);
  else if (bytes.rfind("\xFE\xFF", 0) == 0 || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
    bytes = utf16_to_utf8(bytes, true);

  if (bytes.find('\r') == std::string::npos && bytes.find('\xEF') == std::string::npos)
    return bytes;
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size(); ++i)
    if (bytes[i] == '\xEF' && bytes.compare(i, 3, "\xEF\xBB\xBF") == 0)
      i += 2;
    else if (bytes[i] != '\r')
      text += bytes[i];
    else if (bytes[i + 1] != '\n')
      text += '\n';
  return text;
}

std::string read_text(const std::filesystem::path &path)
{
  return decode_text(read_bytes(path));
}

std::string Includes::enter(const std::filesystem::path &path)
{
  constexpr unsigned most_includes = 1000;
  if (++n_included > most_includes)
    throw InputError("there are more than " + std::to_string(most_includes) + " includes.");
  std::error_code ignored;
  if (std::any_of(open_files.begin(), open_files.end(),
                  [&](const std::filesystem::path &open)
                  { return std::filesystem::equivalent(open, path, ignored); }))
    throw InputError("the include of " + in_quotes(path.string()) + " is circular.");
  std::string text = read_text(path);
  n_bytes += text.size();
  if (n_bytes > most_input_bytes)
    throw InputError("the included files have more than 8 GB together.");
  open_files.push_back(path);
  return text;
}

AtomicFile::AtomicFile(std::filesystem::path target)
    : path(std::move(target)),
      partial(path.parent_path() / ("." + path.filename().string() + "." + std::to_string(getpid()) + ".partial")),
      unnamed(open_unnamed(path.parent_path())),
      file(unnamed >= 0 ? path_of_descriptor(unnamed) : partial.string(), std::ios::binary)
{
}

AtomicFile::~AtomicFile()
{
  std::error_code ignored;
  std::filesystem::remove(partial, ignored);
  if (unnamed >= 0)
    close(unnamed);
}

void AtomicFile::commit()
{
  if (file.is_open())
    file.close();
  std::error_code error(file ? 0 : (errno != 0 ? errno : EIO), std::generic_category());
  if (!error && unnamed >= 0)
  {
    unlink(partial.c_str());
    if (linkat(AT_FDCWD, path_of_descriptor(unnamed).c_str(), AT_FDCWD, partial.c_str(), AT_SYMLINK_FOLLOW) != 0)
      error.assign(errno, std::generic_category());
  }
  if (!error)
    std::filesystem::rename(partial, path, error);
  if (error)
    throw RunError("cannot write " + in_quotes(path.string()) + ": " + error.message() + ".");
}

void replace_file(const std::filesystem::path &path, const std::string &content)
{
  AtomicFile file(path);
  file.stream() << content;
  file.commit();
}

TemporaryDirectory::TemporaryDirectory()
{
  std::error_code error;
  const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
  std::string name = (error ? "/tmp" : parent) / "strata-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw RunError("cannot make the temporary folder " + in_quotes(name) + ": " + std::strerror(errno) + ".");
  directory = name;
}

TemporaryDirectory::~TemporaryDirectory()
{
  std::error_code ignored;
  std::filesystem::remove_all(directory, ignored);
}
} // namespace strata
