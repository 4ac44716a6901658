#pragma once

#include <string>

// What stands round the data of a VTK XML file, for the arrays of vtk_array.h.

namespace strata
{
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
} // namespace strata
