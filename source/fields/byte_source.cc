#include "fields/byte_source.h"

#include "base/compression.h"
#include "base/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <fcntl.h>
#include <unistd.h>

namespace strata
{
ByteSource::ByteSource(const std::filesystem::path &path)
{
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored))
  {
    n_bytes = std::filesystem::file_size(path, ignored);
    descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  }
  // Raw numbers may start with any bytes, so their name decides.
  std::string start(4, '\0');
  start.resize(descriptor < 0 ? 0 : copy_some(0, start.size(), start.data()));
  if (descriptor >= 0 && (!is_gzip(start) || to_lower(path.extension().string()) == ".raw"))
    return;
  if (descriptor >= 0)
    close(descriptor);
  descriptor = -1;
  content = read_bytes(path);
  n_bytes = content.size();
}

ByteSource::~ByteSource()
{
  if (descriptor >= 0)
    close(descriptor);
}

std::size_t ByteSource::copy_some(const std::size_t offset, const std::size_t n, void *target) const
{
  if (offset >= n_bytes)
    return 0;
  if (descriptor < 0)
    return content.copy(static_cast<char *>(target), n, offset);
  std::size_t n_copied = 0;
  while (n_copied < n)
  {
    const ssize_t n_read = pread(descriptor, static_cast<char *>(target) + n_copied, n - n_copied,
                                 static_cast<off_t>(offset + n_copied));
    if (n_read <= 0)
      break;
    n_copied += n_read;
  }
  return n_copied;
}

void ByteSource::check_has(const std::size_t offset, const std::size_t n) const
{
  if (offset > n_bytes || n > n_bytes - offset)
    throw InputError("it is truncated: it has " + counted(n_bytes, "byte") + ", but needs at least " +
                     to_text(static_cast<double>(offset) + static_cast<double>(n), 15) + ".");
}

void ByteSource::copy(const std::size_t offset, const std::size_t n, void *target) const
{
  check_has(offset, n);
  if (copy_some(offset, n, target) != n)
    throw InputError("it cannot be read to its end.");
}

std::string ByteSource::text(const std::size_t offset, const std::size_t n) const
{
  check_has(offset, n);
  std::string bytes(n, '\0');
  copy(offset, n, bytes.data());
  return bytes;
}
} // namespace strata
