#include "formats/fields/mapped_file.h"

#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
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

FieldArrayPtr make_plain_array(MappedFile bytes, const std::size_t offset, const SampleType &type,
                               const FieldShape &shape, const bool is_order_reversed)
{
  const std::size_t size = type.n_bits / 8, n_cells = count_cells(shape);
  bytes.part(offset, n_cells * size);
  // Such a file has one line of the last direction after another.
  const auto show_reversed =
      [=](const std::size_t start, const double *values, const std::size_t n, const FieldArray::Visitor &visit)
  {
    const std::size_t stride = n_cells / shape.back();
    for (std::size_t done = 0; done < n;)
    {
      std::size_t cell = 0;
      for (std::size_t k = shape.size(), rest = start + done; k-- > 0; rest /= shape[k])
        cell = cell * shape[k] + rest % shape[k];
      const std::size_t count = std::min(n - done, shape.back() - cell / stride);
      visit({cell, stride, values + done, count});
      done += count;
    }
  };
  return array_read_by(
      [=, bytes = std::move(bytes)](const std::size_t first, const std::size_t end,
                                    const FieldArray::Visitor &visit)
      {
        constexpr std::size_t chunk = 1U << 14U;
        const std::size_t last = is_order_reversed ? n_cells : end;
        std::vector<double> values(chunk);
        for (std::size_t start = is_order_reversed ? 0 : first; start < last; start += chunk)
        {
          const std::size_t n = std::min(chunk, last - start);
          const std::string_view stored = bytes.part(offset + start * size, n * size);
          type.decode(reinterpret_cast<const unsigned char *>(stored.data()), n, values.data());
          if (is_order_reversed)
            show_reversed(start, values.data(), n, visit);
          else
            visit({start, 1, values.data(), n});
        }
      });
}
} // namespace strata
