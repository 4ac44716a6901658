#pragma once

#include <strata/algebra/vector.h>

#include <map>
#include <string>
#include <string_view>

namespace strata
{
/// Packs the blocks of the arrays of VTK's files. README.md has the measurements behind its choices.
class BlockPacker
{
public:
  enum class Method
  {
    lz4,
    /// For files that meshio is to read. It is so slow that it packs only what can be used again, and else stores.
    zlib
  };

  explicit BlockPacker(const Method method) : method(method) {}

  std::string vtk_name() const { return method == Method::lz4 ? "vtkLZ4DataCompressor" : "vtkZLibDataCompressor"; }

  /// The result holds until the next call. A block that may be the same in the next piece has the name of its
  /// place, and any other an empty one.
  std::string_view pack(std::string_view block, const std::string &place);

private:
  struct Remembered
  {
    std::string block, packed;
  };

  std::string_view encode(std::string_view block, bool is_worth_time);

  Method method;
  Buffer<char> room;
  std::map<std::string, Remembered> by_place;
};
} // namespace strata
