#include "formats/vtk/vtk_file.h"

#include "formats/vtk/base64.h"

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace strata
{
namespace
{
void encode_array(std::string &text, const std::string &attributes, const void *data, const std::size_t n_bytes,
                  const int level)
{
  // The header has the number of blocks, their size, that of a shorter last one, and then each compressed size.
  constexpr std::size_t block_size = std::size_t{1} << 20U;
  std::vector<std::uint64_t> header{(n_bytes + block_size - 1) / block_size, block_size, n_bytes % block_size};
  std::vector<Bytef> compressed;
  compressed.reserve(compressBound(n_bytes) + compressBound(block_size));
  for (std::size_t start = 0; start < n_bytes; start += block_size)
  {
    const std::size_t size = std::min(block_size, n_bytes - start);
    const std::size_t end_so_far = compressed.size();
    uLongf compressed_size = compressBound(size);
    compressed.resize(end_so_far + compressed_size);
    if (compress2(compressed.data() + end_so_far, &compressed_size, static_cast<const Bytef *>(data) + start, size,
                  level) != Z_OK)
      throw std::bad_alloc();
    compressed.resize(end_so_far + compressed_size);
    header.push_back(compressed_size);
  }

  text.assign("<DataArray " + attributes + " format=\"binary\">\n");
  text.reserve(text.size() + (compressed.size() + header.size() * sizeof(std::uint64_t)) * 4 / 3 + 32);
  append_base64(text, header.data(), header.size() * sizeof(std::uint64_t));
  append_base64(text, compressed.data(), compressed.size());
  text += "\n</DataArray>\n";
}
} // namespace

void write_vtk_array(std::ostream &file, const std::string &attributes, const void *data,
                     const std::size_t n_bytes)
{
  std::string text;
  encode_array(text, attributes, data, n_bytes, Z_BEST_SPEED);
  file << text;
}

void VtkArrayWriter::write(std::ostream &file, const void *data, const std::size_t n_bytes)
{
  const std::string_view bytes(static_cast<const char *>(data), n_bytes);
  constexpr std::size_t most_compressed_once = 2'500'000;
  // So large an array is a whole mesh, which no further piece repeats.
  constexpr std::size_t most_kept = std::size_t{1} << 24U;
  if (n_bytes > most_kept)
  {
    std::string text;
    encode_array(text, attributes, data, n_bytes, Z_NO_COMPRESSION);
    file << text;
    return;
  }
  const bool compresses = last_text.empty() ? n_bytes <= most_compressed_once : bytes == last_data;
  if (last_text.empty() || !compresses || !is_last_compressed)
  {
    encode_array(last_text, attributes, data, n_bytes, compresses ? Z_BEST_SPEED : Z_NO_COMPRESSION);
    last_data = bytes;
    is_last_compressed = compresses;
  }
  file << last_text;
}
} // namespace strata
