#include "formats/text/written_files.h"

#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <zlib.h>

#include <cstring>
#include <fstream>

namespace strata
{
namespace
{
constexpr std::string_view record_heading = "# The files that strata wrote here. It replaces no others.";

/// The size, and the CRC-32 of the first megabyte. Larger files are arrays that nobody edits in place, and reading
/// them whole would take as long as a solve.
std::string fingerprint_of(const std::filesystem::path &path)
{
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || std::filesystem::is_symlink(path, error))
    return "";
  std::string start(std::min<std::uintmax_t>(size, 1U << 20U), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return std::to_string(size) + "-" +
         std::to_string(crc32_z(0, reinterpret_cast<const Bytef *>(start.data()), start.size()));
}
} // namespace

WrittenFiles::WrittenFiles(std::filesystem::path directory) : folder(std::move(directory))
{
  if (std::error_code ignored; !std::filesystem::is_regular_file(folder / own_name, ignored))
    return;
  std::ifstream file(folder / own_name);
  std::string line;
  exists = std::getline(file, line) && line == record_heading;
  while (exists && std::getline(file, line))
    if (const std::size_t space = line.find(' '); line.substr(0, space) == "study")
      study.push_back(line.substr(space + 1));
    else if (space != std::string::npos && space > 0)
      fingerprints[line.substr(space + 1)].insert(line.substr(0, space));
}

bool WrittenFiles::has(const std::string &name) const
{
  return names(name) && fingerprints.at(name).count(fingerprint_of(folder / name)) > 0;
}

void WrittenFiles::restart(const std::vector<std::string> &new_study, const std::set<std::string> &kept) const
{
  std::string text = std::string(record_heading) + "\n";
  for (const std::string &name : new_study)
    text += "study " + name + "\n";
  for (const std::string &name : kept)
    for (const std::string &fingerprint : fingerprints.at(name))
      text += join({fingerprint, name}, " ") + "\n";
  replace_file(folder / own_name, text);
}

void WrittenFiles::add(const std::filesystem::path &path, const std::filesystem::path &content)
{
  const std::filesystem::path record = path.parent_path() / own_name;
  std::error_code ignored;
  if (path == record || !std::filesystem::exists(record, ignored))
    return;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored)) &&
      !WrittenFiles(path.parent_path()).has(path.filename()))
    throw RunError("cannot write " + in_quotes(path.string()) + ": the file that is there now is not strata's.");
  // One short write, so that the lines of several ranks do not mix.
  if (!(std::ofstream(record, std::ios::app) << fingerprint_of(content) + " " + path.filename().string() + "\n"
                                             << std::flush))
    throw RunError("cannot write " + in_quotes(record.string()) + ": " + std::strerror(errno) + ".");
}
} // namespace strata
