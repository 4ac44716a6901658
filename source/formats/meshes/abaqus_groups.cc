#include "formats/meshes/abaqus_groups.h"

#include "base/ranges.h"
#include "formats/meshes/elements.h"

#include <strata/base/text.h>

namespace strata::abaqus
{
namespace
{
/// The names of groups in the order that gives them their ids: those of *Node, those of *Element, and then the
/// others. Each is in the form in which names are compared.
std::map<std::string, int> count_names(const Deck &deck)
{
  std::map<std::string, int> numbers;
  const auto count = [&](const std::string &name)
  {
    if (!name.empty())
      numbers.try_emplace(comparable(name), numbers.size());
  };
  for (const auto &[kind, option] : {std::pair{"node", "nset"}, {"element", "elset"}})
    for (const Keyword &keyword : deck.keywords)
      count(keyword.name == kind ? keyword.option(option) : "");
  const bool has_instances =
      any_of(deck.keywords, [](const Keyword &keyword) { return keyword.name == "instance"; });
  for (const Keyword &keyword : deck.keywords)
  {
    const bool is_reference_point = has_instances && keyword.has("internal") && !keyword.has("instance");
    if (keyword.name == "elset" || (keyword.name == "nset" && !is_reference_point))
      count(keyword.option(keyword.name));
    else if (keyword.name == "surface" || keyword.name == "solidsection")
      count(keyword.option(keyword.name == "surface" ? "name" : "material"));
  }
  return numbers;
}

/// Cubit's EB7, SS7 and NS7 have the id 7, as they have in deal.II. Else 0.
int cubit_id(const std::string &name)
{
  const std::string prefix = name.substr(0, 2);
  const long long own =
      prefix == "eb" || prefix == "ss" || prefix == "ns" ? to_integer(name.substr(2)).value_or(0) : 0;
  return own > 0 && own <= 1000 ? static_cast<int>(own) : 0;
}

class GroupNumbering
{
public:
  GroupNumbering(const Deck &deck, const std::vector<Scope> &scopes, ElementList &list)
      : scopes(scopes),
        list(list),
        numbers(count_names(deck)),
        next_id(first_id + static_cast<int>(numbers.size()))
  {
  }

  /// For each dimension that has some of the group.
  void count(const Group &group, const unsigned dimension)
  {
    const std::string name = comparable(group.name);
    if (is_global(group))
      global_names.emplace(dimension, name);
    if (cubit_id(name) > 0)
      ++n_with_cubit_id[{dimension, cubit_id(name)}];
  }

  /// After all are counted. Returns its id.
  int name(const Group &group, const unsigned dimension)
  {
    const std::string key = comparable(group.name);
    const bool is_hidden = !is_global(group) && global_names.count({dimension, key}) > 0;
    const int shared = cubit_id(key);
    const bool is_alone = shared > 0 && n_with_cubit_id[{dimension, shared}] == 1;
    int id = is_alone ? shared : numbers.count(key) > 0 ? first_id + numbers[key] : next_id++;
    if (is_hidden || list.names.count({dimension, id}) > 0)
      id = next_id++;

    const std::string full_name = is_global(group) ? group.name : scopes[group.scope].name + "." + group.name;
    const bool goes_by_full_name = is_hidden || scopes.size() > 2;
    list.names[{dimension, id}] = goes_by_full_name ? full_name : group.name;
    if (!is_hidden && full_name != group.name)
      list.aliases.emplace(std::pair{dimension, id}, goes_by_full_name ? group.name : full_name);
    // If SS7 and NS7 are both there, each has an id of its own, and 7 stands for both.
    if (shared > 0 && id != shared && !is_hidden)
      list.aliases.emplace(std::pair{dimension, id}, std::to_string(shared));
    return id;
  }

private:
  static constexpr int first_id = 1001;

  bool is_global(const Group &group) const { return group.scope + 1 == scopes.size(); }

  const std::vector<Scope> &scopes;
  ElementList &list;
  std::map<std::string, int> numbers;
  int next_id;
  std::set<std::pair<unsigned, std::string>> global_names;
  std::map<std::pair<unsigned, int>, unsigned> n_with_cubit_id;
};
} // namespace

void add_groups(const std::vector<Group> &groups, const Deck &deck, const std::vector<Scope> &scopes,
                ElementList &list)
{
  const unsigned of_faces = std::max(highest_dimension(list.elements), 1U) - 1;
  const auto dimensions_of = [&](const Group &group)
  {
    std::set<unsigned> dimensions;
    for (const MeshIndex element : group.elements)
      dimensions.insert(list.elements[element].type.dimension);
    if (group.kind == Group::Kind::node_set || group.kind == Group::Kind::surface)
      dimensions.insert(of_faces);
    return dimensions;
  };

  GroupNumbering numbering(deck, scopes, list);
  for (const Group &group : groups)
    for (const unsigned dimension : dimensions_of(group))
      numbering.count(group, dimension);
  for (const Group &group : groups)
    for (const unsigned dimension : dimensions_of(group))
    {
      const int id = numbering.name(group, dimension);
      for (const MeshIndex element : group.elements)
        if (list.elements[element].type.dimension == dimension)
          list.elements[element].ids.push_back(id);
      if (!group.points.empty())
        list.node_sets[id] = group.points;
      if (group.is_inner)
        list.inner_groups.insert(id);
    }
}
} // namespace strata::abaqus
