#include "formats/fields/plain_array.h"

#include <algorithm>

namespace strata
{
FieldArrayPtr make_plain_array(MappedFile bytes, const std::size_t offset, const SampleType &type,
                               const FieldShape &shape, const bool is_order_reversed)
{
  const std::size_t size = type.n_bits / 8, n_cells = count_cells(shape);
  bytes.part(offset, n_cells * size);
  return array_read_by(
      [=, bytes = std::move(bytes)](const std::size_t first, const std::size_t end,
                                    const FieldArray::Visitor &visit)
      {
        // A reversed file has one line of the last direction after another. Any other is a single line.
        const std::size_t length = is_order_reversed ? shape.back() : n_cells, n_lines = n_cells / length;
        const std::size_t last = (end + n_lines - 1) / n_lines;
        std::vector<double> values(std::min<std::size_t>(length, 1U << 14U));
        for (std::size_t line = 0; line < n_lines; ++line)
        {
          std::size_t cell = 0;
          for (std::size_t k = shape.size() - 1, rest = line; k-- > 0; rest /= shape[k])
            cell = cell * shape[k] + rest % shape[k];
          for (std::size_t start = first / n_lines; start < last; start += values.size())
          {
            const std::size_t n = std::min(values.size(), last - start);
            const std::string_view stored = bytes.part(offset + (line * length + start) * size, n * size);
            type.decode(reinterpret_cast<const unsigned char *>(stored.data()), n, values.data());
            visit({cell + start * n_lines, n_lines, values.data(), n});
          }
        }
      });
}
} // namespace strata
