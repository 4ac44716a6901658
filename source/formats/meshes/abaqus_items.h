#pragma once

#include "formats/meshes/abaqus_scopes.h"

#include <strata/mesh/mesh.h>

#include <optional>
#include <unordered_map>

namespace strata::abaqus
{
/// A name, in the form in which names are compared, and the position of its scope.
using ScopedName = std::pair<std::size_t, std::string>;

/// Finds what a word like "Set-1" or "Part-1-1.Set-1" refers to.
class NameLookup
{
public:
  explicit NameLookup(const std::vector<Scope> &scopes);

  std::size_t rest() const { return n_scopes - 1; }

  /// The scope that the keyword's option "instance" names, or else its own.
  std::size_t scope_for(const Keyword &keyword, std::size_t own) const;

  /// What it may mean in a scope, the nearest meaning first. Outside the only instance, that may go unnamed.
  std::vector<ScopedName> meanings(const std::string &word, std::size_t scope) const;

private:
  std::size_t n_scopes;
  std::map<std::string, std::size_t> instances;
};

/// The nodes, or the elements: their numbers in each scope, and their sets.
class Items
{
public:
  struct Set
  {
    std::string name;
    std::vector<MeshIndex> members = {};
    /// The *Nset or *Elset keywords that are still to be added.
    std::vector<const Keyword *> definitions = {};
    bool is_begun = false;
  };

  /// Ranges and sets of sets can be far larger than their text, so the members of all sets are limited.
  Items(std::string noun, const NameLookup &lookup, std::size_t most_members);

  /// The index is no_index for one that is no part of the mesh.
  void add(const DataLine &line, std::size_t scope, long long number, MeshIndex index);

  /// For a number, which may have its instance before it.
  MeshIndex find(const DataLine &line, const std::string &word, std::size_t scope) const;

  Set &set(std::size_t scope, const std::string &name);

  /// Carries out the definitions in the order of the file. A set that is used before that is made at once.
  /// The function gives the members for a definition that lists none of its own.
  void make_sets(const std::vector<std::pair<std::size_t, const Keyword *>> &definitions,
                 const std::string &option,
                 std::function<std::vector<MeshIndex>(const Keyword &, std::size_t)> other_members = {});

  /// For a number or the name of a set.
  std::vector<MeshIndex> members_of(const DataLine &line, const std::string &word, std::size_t scope);

  const std::map<ScopedName, Set> &sets() const { return all_sets; }

  /// The numbers that sets list one by one, though there is no such item.
  std::size_t n_missing() const { return missing; }

  void spend(const DataLine &line, std::size_t n_members);

private:
  std::optional<MeshIndex> index_of(const std::string &word, std::size_t scope) const;
  void add_next_definition(std::size_t scope, Set &set);
  std::vector<MeshIndex> range(const DataLine &line, std::size_t scope);

  std::string noun;
  const NameLookup &lookup;
  std::size_t members_left;
  std::vector<std::unordered_map<long long, MeshIndex>> indices;
  std::map<ScopedName, Set> all_sets;
  std::function<std::vector<MeshIndex>(const Keyword &, std::size_t)> from_options;
  std::size_t missing = 0;
  unsigned depth = 0;
};
} // namespace strata::abaqus
