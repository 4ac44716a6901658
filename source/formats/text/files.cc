#include "formats/text/files.h"
#include "base/ranges.h"
#include "formats/text/written_files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>

#include <glob.h>
#include <unistd.h>

namespace strata
{
namespace
{
using GzipFile = std::unique_ptr<gzFile_s, decltype(&gzclose)>;

[[noreturn]] void reject_file(const std::filesystem::path &path, const std::string &reason)
{
  throw InputError("cannot read " + in_quotes(path.string()) + ": " + reason + ".");
}

/// zlib passes a file through if it is not packed.
GzipFile open_to_read(const std::filesystem::path &path)
{
  if (std::error_code ignored;
      std::filesystem::is_directory(path, ignored) || std::filesystem::is_character_file(path, ignored))
    reject_file(path, "it is not a file");
  GzipFile file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file)
    reject_file(path, std::strerror(errno));
  return file;
}
} // namespace

bool is_packed(const std::filesystem::path &path)
{
  return gzdirect(open_to_read(path).get()) == 0;
}

std::string read_bytes(const std::filesystem::path &path)
{
  const GzipFile file = open_to_read(path);
  std::string bytes;
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored))
  {
    const std::uintmax_t size = std::filesystem::file_size(path);
    if (size > most_input_bytes)
      reject_file(path, "it has " + to_text(static_cast<double>(size) / 1e9, 3) + " GB, and the limit is 8 GB");
    bytes.reserve(size);
  }
  std::array<char, 65536> buffer{};
  for (int n = 0; (n = gzread(file.get(), buffer.data(), buffer.size())) > 0; bytes.append(buffer.data(), n))
    if (bytes.size() + n > most_input_bytes)
      reject_file(path, "it goes on beyond the limit of 8 GB");
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK)
    reject_file(path, status == Z_ERRNO       ? std::strerror(errno)
                      : status == Z_BUF_ERROR ? "its compressed data are cut short"
                                              : "its compressed data are damaged");
  return bytes;
}

std::string decode_text(std::string text)
{
  // UTF-8 stays as it is, and so do the bytes of Latin-1 in it, which a path may need.
  UErrorCode status = U_ZERO_ERROR;
  const auto n_marking = static_cast<int>(std::min<std::size_t>(text.size(), 8));
  if (const char *encoding = ucnv_detectUnicodeSignature(text.data(), n_marking, nullptr, &status);
      encoding != nullptr && std::strcmp(encoding, "UTF-8") != 0)
  {
    if (text.size() > 1'000'000'000) // ICU counts in int.
      throw InputError("it is in " + std::string(encoding) + ", for which the limit is 1 GB. Save it as UTF-8.");
    const icu::UnicodeString wide(text.data(), static_cast<int>(text.size()), encoding);
    text.clear();
    wide.toUTF8String(text);
  }
  // Searching first is several times faster for a large file that has neither.
  if (const char *mark = "\xEF\xBB\xBF"; text.find(mark) != std::string::npos)
    boost::erase_all(text, mark);
  if (text.find('\r') != std::string::npos)
  {
    boost::replace_all(text, "\r\n", "\n");
    std::replace(text.begin(), text.end(), '\r', '\n');
  }
  return text;
}

bool is_text(const std::string_view decoded)
{
  return decoded.substr(0, 4096).find('\0') == std::string_view::npos;
}

std::string read_text(const std::filesystem::path &path, const std::string &expected)
{
  std::string text = decode_text(read_bytes(path));
  if (!is_text(text))
    reject_file(path, "it is not " + expected + " " + std::string(text_encodings));
  return text;
}

std::vector<std::string> matching_files(const std::filesystem::path &folder, const std::string &pattern)
{
  const std::string whole = folder / pattern;
  const std::size_t n_before = whole.size() - pattern.size();
  std::string escaped;
  for (const char letter : whole.substr(0, n_before))
    escaped += letter == '/' ? std::string("/") : std::string{'\\', letter};
  glob_t found{};
  glob((escaped + pattern).c_str(), 0, nullptr, &found);
  std::vector<std::string> names;
  for (std::size_t k = 0; k < found.gl_pathc; ++k)
    names.push_back(std::string(found.gl_pathv[k]).substr(n_before));
  globfree(&found);
  return names;
}

std::string Includes::enter(const std::filesystem::path &path)
{
  constexpr unsigned most_includes = 1000;
  if (++n_included > most_includes)
    throw InputError("there are more than " + std::to_string(most_includes) + " includes.");
  std::error_code ignored;
  if (any_of(open_files,
             [&](const std::filesystem::path &open) { return std::filesystem::equivalent(open, path, ignored); }))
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
      file(partial, std::ios::binary)
{
}

AtomicFile::~AtomicFile()
{
  std::error_code ignored;
  std::filesystem::remove(partial, ignored);
}

void AtomicFile::commit()
{
  if (file.is_open())
    file.close();
  std::error_code error(file ? 0 : (errno != 0 ? errno : EIO), std::generic_category());
  if (!error)
  {
    WrittenFiles::add(path, partial);
    std::filesystem::rename(partial, path, error);
  }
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
  std::string name = std::filesystem::temp_directory_path(error) / "strata-XXXXXX";
  if (error)
    throw RunError("there is no folder for temporary files: " + error.message() + ". Check TMPDIR.");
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
