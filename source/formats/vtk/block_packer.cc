#include "formats/vtk/block_packer.h"

#include <lz4.h>
#include <zlib.h>

namespace strata
{
std::string_view BlockPacker::encode(const std::string_view block, const bool is_worth_time)
{
  const auto n = static_cast<int>(block.size());
  uLongf size = std::max<uLongf>(compressBound(n), LZ4_compressBound(n));
  room.resize(size);
  // LZ4 hurries through what does not shrink, the more so the higher this is.
  constexpr int acceleration = 64;
  if (method == Method::lz4)
    size =
        LZ4_compress_fast(block.data(), room.data(), n, static_cast<int>(size), is_worth_time ? 1 : acceleration);
  else if (compress2(reinterpret_cast<Bytef *>(room.data()), &size, reinterpret_cast<const Bytef *>(block.data()),
                     n, is_worth_time ? Z_BEST_SPEED : Z_NO_COMPRESSION) != Z_OK)
    throw std::bad_alloc();
  return {room.data(), size};
}

std::string_view BlockPacker::pack(const std::string_view block, const std::string &place)
{
  constexpr std::size_t period = sizeof(double), most_remembered = 64;
  const bool is_constant = block.size() > period && block.substr(period) == block.substr(0, block.size() - period);
  const std::string key =
      is_constant ? std::string(block.substr(0, period)) + std::to_string(block.size()) : place;
  if (key.empty() || (by_place.size() == most_remembered && by_place.count(key) == 0))
    return encode(block, false);
  Remembered &known = by_place[key];
  if (known.block != block)
  {
    known.block = block;
    known.packed.clear();
    if (!is_constant)
      return encode(block, false);
  }
  if (known.packed.empty())
    known.packed = encode(block, true);
  return known.packed;
}
} // namespace strata
