#pragma once

#include <strata/base/communicator.h>
#include <strata/mesh/element_list.h>

#include <filesystem>
#include <optional>

namespace strata
{
/// What read_mesh() gives, for a large file that needs no repair and is in the form in which Gmsh saves it. Each
/// rank reads a part, and they share the mesh. For any other file, and for any fault, it gives nothing.
/// Collective.
std::optional<MeshWithNotes> read_large_mesh(const std::filesystem::path &path, Seams seams, double scale,
                                             const Communicator &communicator);

/// The same for a file of any format, which all ranks have read as far as settle_points(). It leaves the list as
/// it is.
std::optional<MeshWithNotes> share_large_list(ElementList &list, unsigned dimension, Seams seams,
                                              const Communicator &communicator);
} // namespace strata
