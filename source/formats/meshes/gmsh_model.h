#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace strata
{
/// Where a format has the groups of its elements.
enum class GroupSource
{
  physical_groups,
  /// Versions 1 and 2 give each element its own group, but Gmsh keeps groups only by entity, and many programs
  /// write one entity for all. Reading the groups as entities loses nothing.
  element_tags
};

/// The elements of one type in one entity of Gmsh's model.
struct ElementBlock
{
  unsigned dimension = 0;
  std::string type_name;
  unsigned n_nodes = 0;
  std::vector<int> ids;
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> nodes;
};

/// What Gmsh has read, on its way from the child process.
struct GmshModel
{
  std::string error;
  std::vector<std::size_t> node_numbers;
  std::vector<double> coordinates;
  std::vector<ElementBlock> blocks;
  std::map<std::pair<unsigned, int>, std::string> names;
};

using GmshReader = GmshModel(const std::filesystem::path &, GroupSource);

/// The program loads the module at the first call: see app/module_loader.cc.
extern "C" GmshReader *strata_gmsh();
} // namespace strata
