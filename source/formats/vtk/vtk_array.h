#pragma once

#include <ostream>
#include <string>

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
} // namespace strata
