#include <strata/output/vtk_array.h>

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <ostream>
#include <vector>

namespace strata
{
namespace
{
void write_base64(std::ostream &file, const void *data, const std::size_t n_bytes)
{
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const auto *bytes = static_cast<const unsigned char *>(data);
  std::string text((n_bytes + 2) / 3 * 4, '=');
  for (std::size_t i = 0; i < n_bytes; i += 3)
  {
    const std::size_t n = std::min<std::size_t>(3, n_bytes - i);
    std::size_t group = 0;
    for (std::size_t k = 0; k < 3; ++k)
      group = group << 8U | (k < n ? bytes[i + k] : 0U);
    for (std::size_t k = 0; k <= n; ++k)
      text[i / 3 * 4 + k] = digits[group >> (18 - 6 * k) & 63U];
  }
  file << text;
}
} // namespace

void write_vtk_array(std::ostream &file, const std::string &attributes, const void *data,
                     const std::size_t n_bytes)
{
  // The header has the number of blocks, their size, that of a shorter last one, and then each compressed size.
  constexpr std::size_t block_size = std::size_t{1} << 20U;
  std::vector<std::uint64_t> header{(n_bytes + block_size - 1) / block_size, block_size, n_bytes % block_size};
  std::vector<Bytef> compressed;
  for (std::size_t start = 0; start < n_bytes; start += block_size)
  {
    const std::size_t size = std::min(block_size, n_bytes - start);
    const std::size_t end_so_far = compressed.size();
    uLongf compressed_size = compressBound(size);
    compressed.resize(end_so_far + compressed_size);
    if (compress2(compressed.data() + end_so_far, &compressed_size, static_cast<const Bytef *>(data) + start, size,
                  Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();
    compressed.resize(end_so_far + compressed_size);
    header.push_back(compressed_size);
  }

  file << "<DataArray " << attributes << " format=\"binary\">\n";
  write_base64(file, header.data(), header.size() * sizeof(std::uint64_t));
  write_base64(file, compressed.data(), compressed.size());
  file << "\n</DataArray>\n";
}
} // namespace strata
