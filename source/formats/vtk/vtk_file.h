#pragma once

#include "formats/vtk/block_packer.h"

#include <strata/base/point.h>

#include <cstdint>
#include <functional>
#include <ostream>

namespace strata
{
std::string vtk_file_start(const std::string &type, const std::string &attributes = "",
                           const std::string &compressor = "");

inline std::string vtk_file_end(const std::string &type)
{
  return "</" + type + ">\n</VTKFile>\n";
}

/// One piece of a VTK XML file, whose arrays are written in binary, a block at a time. If its type starts with P,
/// it is the list of all pieces instead, and takes the same calls but keeps only the names of the arrays.
class VtkFile
{
public:
  /// The stream of a piece must be able to seek.
  VtkFile(std::ostream &stream, std::string of_file, const std::string &attributes,
          const std::string &piece_attributes, BlockPacker &packer);

  /// Begins a section. ParaView shows the array of that name first.
  void open(const std::string &name, const std::string &shown = "");

  /// A Point counts as three numbers.
  template <typename Values>
  void add(const std::string &name, const Values &values, const unsigned n_components = 1)
  {
    using Value = typename Values::value_type;
    add_array(name, type_of<Value>(), std::is_same_v<Value, Point> ? 3 : n_components, values.size(),
              sizeof(Value), [&](const std::size_t first, std::size_t /*n*/) { return values.data() + first; });
  }

  /// The same for items that are never stored as a whole. fill(first, n, numbers) makes a stretch of them, and is
  /// called for one stretch after another.
  template <typename Number, typename Fill>
  void generate(const std::string &name, const std::size_t n_items, const std::size_t numbers_per_item,
                const unsigned n_components, const Fill &fill)
  {
    Buffer<Number> block;
    add_array(name, type_of<Number>(), n_components, n_items, numbers_per_item * sizeof(Number),
              [&](const std::size_t first, const std::size_t n)
              {
                block.resize(n * numbers_per_item);
                fill(first, n, block.data());
                return block.data();
              });
  }

  /// For a list, with the attributes of each piece.
  void finish(const std::vector<std::string> &pieces = {});

  const bool is_list;

private:
  template <typename Value>
  static std::string type_of()
  {
    return std::is_same_v<Value, float>          ? "Float32"
           : std::is_same_v<Value, std::int32_t> ? "Int32"
           : std::is_same_v<Value, std::uint8_t> ? "UInt8"
                                                 : "Float64";
  }

  void add_array(const std::string &name, const std::string &number_type, unsigned n_components,
                 std::size_t n_items, std::size_t item_bytes,
                 const std::function<const void *(std::size_t, std::size_t)> &items);

  void close_section();

  /// With base64 it keeps the bytes that do not fill a group of three, unless they are the last.
  void write(std::string_view bytes, bool are_last);

  std::ostream &stream;
  std::string type;
  /// The arrays of a .vtu file stand inside its XML, in base64. Any others are appended as they are.
  bool is_inline;
  BlockPacker &packer;
  /// What is not yet written.
  std::string xml, pending;
  std::string section;
  std::size_t n_appended = 0;
};
} // namespace strata
