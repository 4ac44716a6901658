#pragma once

#include "formats/meshes/gmsh_model.h"

#include <strata/base/communicator.h>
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

/// With fewer, a mesh is quick to read in the general way, and small enough for every rank.
constexpr std::size_t fewest_sliced_elements = 80000;

/// One rank's stretches of the nodes and of the cells of a large file, whose cells are all of one kind.
struct MeshSlice
{
  struct Node
  {
    MeshIndex id;
    Point point;
  };

  Communicator communicator;
  std::vector<Node> nodes = {};
  /// All ids are below this.
  std::size_t n_ids = 0;
  /// They have ids as their vertices, and their corners in the order of an Element. All ranks have all materials.
  Mesh cells = {};
};

/// The points and elements of a file of version 4.1, or of a text file of version 2.2, with nothing unusual in it.
/// With a slice to fill, the list has only the elements below the cells, and those have ids as their corners.
std::optional<ElementList> read_plain_elements(std::string_view content, MeshSlice *slice = nullptr);

/// What read_gmsh() gives for such a file, without Gmsh and several times as fast.
std::optional<ElementList> read_plain_msh(std::string_view content, MeshSlice *slice = nullptr);
} // namespace strata
