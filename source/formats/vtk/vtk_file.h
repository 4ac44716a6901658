#pragma once

#include <strata/base/point.h>

#include <cstdint>
#include <map>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace strata
{
/// Writes a DataArray element of a VTK XML file, compressed with zlib and in base64. The file must declare 64-bit
/// headers. The attributes give the type, the name and the components.
void write_vtk_array(std::ostream &file, const std::string &attributes, const void *data, std::size_t n_bytes);

/// The same for one array in piece after piece. Compressing takes many times as long as solving did, so a piece
/// that repeats the one before reuses its text, and one that differs is only stored. So is a large first one.
class VtkArrayWriter
{
public:
  explicit VtkArrayWriter(std::string attributes) : attributes(std::move(attributes)) {}

  void write(std::ostream &file, const void *data, std::size_t n_bytes);

private:
  std::string attributes;
  std::string last_data, last_text;
  bool is_last_compressed = false;
};

inline std::string vtk_file_start(const std::string &type, const std::string &attributes = "")
{
  const std::string byte_order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type + R"(" version="1.0" byte_order=")" + byte_order +
         R"(" header_type="UInt64" compressor="vtkZLibDataCompressor">)" + "\n<" + type + attributes + ">\n";
}

inline std::string vtk_file_end(const std::string &type)
{
  return "</" + type + ">\n</VTKFile>\n";
}

/// One piece of a VTK XML file. If its type starts with P, it is the list of all pieces instead, and takes the
/// same calls but keeps only the names of the arrays.
class VtkFile
{
public:
  /// One for each array, by its attributes.
  using Writers = std::map<std::string, VtkArrayWriter>;

  /// Without writers, every array is compressed anew.
  VtkFile(std::ostream &stream, const std::string &type, const std::string &attributes,
          const std::string &piece_attributes, Writers *writers = nullptr)
      : is_list(type.front() == 'P'), stream(stream), type(type), writers(writers)
  {
    stream << vtk_file_start(type, attributes) << (is_list ? "" : "<Piece " + piece_attributes + ">\n");
  }

  /// Ends the section before. ParaView shows the array of that name first.
  void open(const std::string &name, const std::string &shown = "")
  {
    stream << std::exchange(section_end, "</" + prefix() + name + ">\n") << "<" << prefix() << name
           << (shown.empty() ? "" : " Scalars=\"" + shown + '"') << ">\n";
  }

  /// A Point counts as three numbers.
  template <typename Values>
  void add(const std::string &name, const Values &values, const unsigned n_components = 1)
  {
    using Value = typename Values::value_type;
    const char *kind = std::is_same_v<Value, float>          ? "Float32"
                       : std::is_same_v<Value, std::int32_t> ? "Int32"
                       : std::is_same_v<Value, std::uint8_t> ? "UInt8"
                                                             : "Float64";
    const unsigned n = std::is_same_v<Value, Point> ? 3 : n_components;
    const std::string attributes = std::string("type=\"") + kind + "\" Name=\"" + name + '"' +
                                   (n > 1 ? " NumberOfComponents=\"" + std::to_string(n) + '"' : "");
    if (is_list)
      stream << "<PDataArray " << attributes << "/>\n";
    else if (writers == nullptr)
      write_vtk_array(stream, attributes, values.data(), values.size() * sizeof(Value));
    else
      writers->try_emplace(attributes, attributes)
          .first->second.write(stream, values.data(), values.size() * sizeof(Value));
  }

  /// For a list, with the attributes of each piece.
  void finish(const std::vector<std::string> &pieces = {})
  {
    stream << section_end;
    for (const std::string &piece : pieces)
      stream << "<Piece " << piece << "/>\n";
    stream << (is_list ? "" : "</Piece>\n") << vtk_file_end(type);
  }

  const bool is_list;

private:
  std::string prefix() const { return is_list ? "P" : ""; }

  std::ostream &stream;
  std::string type, section_end;
  Writers *writers;
};
} // namespace strata
