#include "base/compression.h"

#include <strata/base/errors.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>

namespace strata
{
bool is_gzip(const std::string_view bytes)
{
  return bytes.substr(0, 3) == "\x1F\x8B\x08";
}

std::string inflated(std::string_view packed, const std::size_t most_bytes)
{
  constexpr int either_header = 32;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + either_header) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream *)> closer(&stream, inflateEnd);

  std::string bytes;
  std::array<char, 65536> buffer{};
  for (;;)
  {
    const auto n_offered = static_cast<uInt>(std::min<std::size_t>(packed.size(), 1U << 30U));
    stream.next_in = reinterpret_cast<const Bytef *>(packed.data());
    stream.avail_in = n_offered;
    stream.next_out = reinterpret_cast<Bytef *>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(status == Z_BUF_ERROR ? "its compressed data are cut short."
                                             : "its compressed data are damaged.");
    packed.remove_prefix(n_offered - stream.avail_in);
    bytes.append(buffer.data(), buffer.size() - stream.avail_out);
    if (bytes.size() > most_bytes)
      throw InputError("its compressed data unpack to more than " + std::to_string(most_bytes) + " bytes.");
    if (status != Z_STREAM_END)
      continue;
    // A gzip file may have several members, and may be padded with zeros.
    if (packed.find_first_not_of(std::string_view("\0\r\n", 3)) == std::string_view::npos)
      return bytes;
    inflateReset(&stream);
  }
}
} // namespace strata
