#include "formats/fields/plain_array.h"

#include <algorithm>

namespace strata
{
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
