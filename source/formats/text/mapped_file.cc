#include "formats/text/mapped_file.h"

#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>

namespace strata
{
MappedFile::MappedFile(const std::filesystem::path &path, const bool is_taken_as_it_is)
try
{
  // Raw numbers may start with any bytes, also with gzip's.
  if (std::error_code ignored;
      std::filesystem::is_regular_file(path, ignored) && !std::filesystem::is_empty(path, ignored) &&
      (is_taken_as_it_is || to_lower(path.extension().string()) == ".raw" || !is_packed(path)))
  {
    namespace mapping = boost::interprocess;
    const auto region = std::make_shared<mapping::mapped_region>(
        mapping::file_mapping(path.c_str(), mapping::read_only), mapping::read_only);
    bytes = {static_cast<const char *>(region->get_address()), region->get_size()};
    owner = region;
  }
  else
    *this = holding(read_bytes(path));
}

catch (const boost::interprocess::interprocess_exception &error)
{
  throw InputError("cannot read " + in_quotes(path.string()) + ": " + error.what() + ".");
}

MappedFile MappedFile::holding(std::string content)
{
  const auto kept = std::make_shared<std::string>(std::move(content));
  MappedFile file;
  file.bytes = *kept;
  file.owner = kept;
  return file;
}

std::string_view MappedFile::part(const std::size_t offset, const std::size_t n) const
{
  if (offset > size() || n > size() - offset)
    throw InputError("it is truncated: it has " + counted(size(), "byte") + ", but needs at least " +
                     to_text(static_cast<double>(offset) + static_cast<double>(n), 15) + ".");
  return bytes.substr(offset, n);
}
} // namespace strata
