#pragma once

#include <pugixml.hpp>

#include <optional>
#include <string>
#include <vector>

namespace strata::vtk
{
/// A file in one of VTK's XML formats, and the ways in which it stores an array.
class XmlFile
{
public:
  /// The bytes must outlive it.
  explicit XmlFile(std::string_view bytes);

  std::string type() const { return root.attribute("type").value(); }

  /// The element that is named for the type.
  pugi::xml_node data_set() const { return root.child(type().c_str()); }

  /// Those of a DataArray, unpacked. Nothing if it is a text.
  std::optional<std::string> bytes_of(pugi::xml_node array);

  /// Its messages have the name.
  std::vector<double> numbers_of(pugi::xml_node array, const std::string &name);

  bool is_big_endian() const { return std::string(root.attribute("byte_order").value()) == "BigEndian"; }

private:
  class ByteStream;

  std::string unpack(ByteStream stream);
  double spend(double n_bytes);

  std::string_view appended;
  pugi::xml_document document;
  pugi::xml_node root;
  double bytes_left;
};

/// The value of an attribute, which must be a whole number from 0 up.
std::size_t count_of(pugi::xml_node node, const char *attribute);
} // namespace strata::vtk
