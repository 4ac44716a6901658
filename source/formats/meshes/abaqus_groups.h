#pragma once

#include "formats/meshes/abaqus_scopes.h"

#include <strata/mesh/element_list.h>

namespace strata::abaqus
{
/// A set, a surface or a material, as it goes into the mesh.
struct Group
{
  enum class Kind
  {
    node_set,
    element_set,
    surface,
    material
  };

  Kind kind;
  std::size_t scope;
  std::string name;
  /// Positions in the list's elements, or in its points.
  std::vector<MeshIndex> elements = {}, points = {};
  /// It is meant to lie inside the domain, at least in part.
  bool is_inner = false;
};

/// Gives the groups their ids and names, and puts their members in them.
///
/// A name is local to its instance, and is then written "instance.name". It also goes without its instance, unless
/// the assembly has that name for a group of the same dimension.
void add_groups(const std::vector<Group> &groups, const Deck &deck, const std::vector<Scope> &scopes,
                ElementList &list);
} // namespace strata::abaqus
