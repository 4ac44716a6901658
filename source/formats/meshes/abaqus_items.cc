#include "formats/meshes/abaqus_items.h"

#include <strata/base/text.h>

namespace strata::abaqus
{
NameLookup::NameLookup(const std::vector<Scope> &scopes) : n_scopes(scopes.size())
{
  for (std::size_t scope = 0; scope < rest(); ++scope)
    instances[comparable(scopes[scope].name)] = scope;
}

std::size_t NameLookup::scope_for(const Keyword &keyword, const std::size_t own) const
{
  if (keyword.option("instance").empty())
    return own;
  const auto instance = instances.find(comparable(keyword.option("instance")));
  if (instance == instances.end() && n_scopes > 2)
    keyword.line.reject("there is no instance " + in_quotes(keyword.option("instance")) + ".");
  return instance == instances.end() ? 0 : instance->second;
}

std::vector<ScopedName> NameLookup::meanings(const std::string &word, const std::size_t scope) const
{
  const std::string name = comparable(word);
  std::vector<ScopedName> found{{scope, name}};
  if (const std::size_t dot = name.rfind('.'); dot != std::string::npos)
  {
    // The name of the assembly may stand before all that.
    const std::string owner = name.substr(0, dot);
    auto instance = instances.find(owner);
    if (instance == instances.end())
      instance = instances.find(owner.substr(owner.find('.') + 1));
    found.emplace_back(instance != instances.end() ? instance->second : rest(), name.substr(dot + 1));
  }
  if (scope != rest())
    found.emplace_back(rest(), name);
  else if (n_scopes == 2)
    found.emplace_back(0, name);
  return found;
}

Items::Items(std::string noun, const NameLookup &lookup, const std::size_t most_members)
    : noun(std::move(noun)), lookup(lookup), members_left(most_members), indices(lookup.rest() + 1)
{
}

void Items::add(const DataLine &line, const std::size_t scope, const long long number, const MeshIndex index)
{
  if (!indices[scope].try_emplace(number, index).second)
    line.reject(noun + " " + std::to_string(number) + " is listed twice.");
}

std::optional<MeshIndex> Items::index_of(const std::string &word, const std::size_t scope) const
{
  const auto in_scope = [&](const std::size_t where, const std::string &digits) -> std::optional<MeshIndex>
  {
    const auto item = indices[where].find(to_integer(digits).value_or(-1));
    return item == indices[where].end() ? std::nullopt : std::optional(item->second);
  };
  if (const std::optional<MeshIndex> own = in_scope(scope, word))
    return own;
  // Inside an instance, a plain number never means a reference point of the assembly.
  for (const auto &[where, digits] : lookup.meanings(word, scope))
    if (const std::optional<MeshIndex> index = where != lookup.rest() ? in_scope(where, digits) : std::nullopt)
      return index;
  return std::nullopt;
}

MeshIndex Items::find(const DataLine &line, const std::string &word, const std::size_t scope) const
{
  const std::optional<MeshIndex> index = index_of(word, scope);
  if (!index)
    line.reject("there is no " + noun + " " + (to_integer(word) ? word : in_quotes(word)) + ".");
  return *index;
}

Items::Set &Items::set(const std::size_t scope, const std::string &name)
{
  return all_sets.try_emplace({scope, comparable(name)}, Set{name}).first->second;
}

void Items::spend(const DataLine &line, const std::size_t n_members)
{
  if (n_members > members_left)
    line.reject("the sets have far more members than a mesh of this size can use.");
  members_left -= n_members;
}

void Items::make_sets(const std::vector<std::pair<std::size_t, const Keyword *>> &definitions,
                      const std::string &option,
                      std::function<std::vector<MeshIndex>(const Keyword &, std::size_t)> other_members)
{
  from_options = std::move(other_members);
  for (auto definition = definitions.rbegin(); definition != definitions.rend(); ++definition)
    set(definition->first, definition->second->option(option)).definitions.push_back(definition->second);
  for (const auto &[scope, keyword] : definitions)
    if (Set &next = set(scope, keyword->option(option)); !next.definitions.empty())
      add_next_definition(scope, next);
}

void Items::add_next_definition(const std::size_t scope, Set &set)
{
  const Keyword &keyword = *set.definitions.back();
  set.definitions.pop_back();
  set.is_begun = true;
  if (++depth > 200)
    keyword.line.reject("the sets are made of one another more than 200 deep.");

  const auto append = [&](const std::vector<MeshIndex> &more)
  { set.members.insert(set.members.end(), more.begin(), more.end()); };
  const std::size_t source = lookup.scope_for(keyword, scope);
  if (from_options)
    append(from_options(keyword, source));
  for (const DataLine &line : keyword.data)
    if (keyword.has("generate"))
      append(range(line, source));
    else
      for (const std::string &word : line.fields)
        append(members_of(line, word, source));
  --depth;
}

std::vector<MeshIndex> Items::range(const DataLine &line, const std::size_t scope)
{
  const long long first = line.integer(0, "the first number");
  const long long last = line.integer(1, "the last number");
  const long long step = line.fields.size() > 2 ? line.integer(2, "a step") : 1;
  if (last < first || step < 1)
    line.reject("the range must rise.");
  spend(line, static_cast<std::size_t>((last - first) / step) + 1);
  std::vector<MeshIndex> members;
  const std::vector<ScopedName> meanings = lookup.meanings("0", scope);
  const auto &numbered = indices[scope];
  const auto &of_instance = indices[scope == lookup.rest() ? meanings.back().first : scope];
  for (long long k = 0; k <= (last - first) / step; ++k)
  {
    const auto &known = numbered.count(first + k * step) > 0 ? numbered : of_instance;
    if (const auto item = known.find(first + k * step); item != known.end() && item->second != no_index)
      members.push_back(item->second);
  }
  return members;
}

std::vector<MeshIndex> Items::members_of(const DataLine &line, const std::string &word, const std::size_t scope)
{
  if (word.empty())
    return {};
  if (const std::optional<MeshIndex> index = index_of(word, scope))
    return std::vector<MeshIndex>(*index == no_index ? 0 : 1, *index);
  for (const ScopedName &name : lookup.meanings(word, scope))
    if (const auto known = all_sets.find(name); known != all_sets.end())
    {
      Set &set = known->second;
      if (!set.is_begun && set.members.empty())
        while (!set.definitions.empty())
          add_next_definition(name.first, set);
      spend(line, set.members.size());
      return set.members;
    }
  if (!to_integer(word.substr(word.rfind('.') + 1)))
    line.reject("there is no " + noun + " set " + in_quotes(word) + ".");
  ++missing;
  return {};
}
} // namespace strata::abaqus
