#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>

namespace strata
{
/// Writes a DataArray element of a VTK XML file, compressed with zlib and in base64. The file must declare 64-bit
/// headers. The attributes give the type, the name and the components.
void write_vtk_array(std::ostream &file, const std::string &attributes, const void *data, std::size_t n_bytes);
} // namespace strata
