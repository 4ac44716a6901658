#pragma once

#include "formats/meshes/gmsh_model.h"

#include <strata/mesh/element_list.h>

#include <optional>
#include <unordered_map>

namespace strata
{
struct ReadByGmsh
{
  ElementList list;
  std::unordered_map<std::size_t, MeshIndex> point_of_node;
};

/// Gmsh picks its reader by the extension, or for .msh by the first word. Failing that it runs the file as a
/// script, and also any FILE.opt beside it, and scripts can call the shell. So it sees only a copy that the caller
/// has checked and named, in a folder of its own. A damaged file can also crash it, so it has a process of its
/// own.
ReadByGmsh read_through_gmsh(const std::string &content, const std::string &extension, GroupSource source);

/// The points and elements of a file of version 4.1, or of a text file of version 2.2, with nothing unusual in it.
std::optional<ElementList> read_plain_elements(const std::string &content);

/// What read_gmsh() gives for such a file, without Gmsh and several times as fast.
std::optional<ElementList> read_plain_msh(const std::string &content);
} // namespace strata
