#pragma once

#include <optional>
#include <string>
#include <string_view>

// Formats that people bring and strata does not read. A message names them, with a way to one that it does.
namespace strata
{
/// Like "it is an Exodus file, which strata does not read. Convert it with ...", if the start of the file or its
/// extension tells the format.
std::optional<std::string> advise_on_mesh_format(std::string_view bytes, const std::string &extension);

/// A sentence or two to end a message with, for a file that is not in Matrix Market format.
std::string advise_on_matrix_format(std::string_view bytes);
} // namespace strata
