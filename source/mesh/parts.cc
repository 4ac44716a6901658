#include <strata/mesh/parts.h>

#include <strata/base/text.h>

#include <algorithm>
#include <set>

namespace strata
{
Label Parts::label_for(std::vector<int> ids)
{
  if (ids.empty())
    ids.push_back(0);
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  const auto [place, is_new] = label_of_ids.try_emplace(ids, ids_of_label.size());
  if (is_new)
    ids_of_label.push_back(ids);
  return place->second;
}

void Parts::set_name(const int id, const std::string &name)
{
  names[id] = name;
}

std::vector<Label> Parts::labels_in(const std::string &id_or_name, const Setting &setting,
                                    const std::string &noun) const
{
  // The exact name goes before an id, and that before a name in another letter case.
  std::set<long long> wanted;
  for (const auto &[id, name] : names)
    if (name == id_or_name)
      wanted.insert(id);
  if (const auto id = to_integer(id_or_name); id && wanted.empty())
    wanted.insert(*id);
  if (wanted.empty())
    for (const auto &[id, name] : names)
      if (comparable(name) == comparable(id_or_name))
        wanted.insert(id);

  std::vector<Label> labels;
  std::set<int> ids_in_use;
  for (Label label = 0; label < n_labels(); ++label)
  {
    const std::vector<int> &ids = ids_of_label[label];
    ids_in_use.insert(ids.begin(), ids.end());
    if (std::any_of(ids.begin(), ids.end(), [&](const int id) { return wanted.count(id) > 0; }))
      labels.push_back(label);
  }
  if (!labels.empty())
    return labels;

  constexpr std::size_t most_listed = 40;
  std::vector<std::string> listed;
  std::vector<std::string> names_in_use;
  for (const int id : ids_in_use)
  {
    const auto name = names.find(id);
    listed.push_back(name == names.end() ? std::to_string(id) : name->second + " (" + std::to_string(id) + ")");
    if (name != names.end())
      names_in_use.push_back(name->second);
  }
  if (listed.size() > most_listed)
  {
    listed.resize(most_listed);
    listed.emplace_back("and more");
  }
  const bool is_inside = !wanted.empty() && names.count(static_cast<int>(*wanted.begin())) > 0;
  setting.reject("the mesh has no " + noun + " " + in_quotes(id_or_name) +
                 (is_inside ? " (its group of that name lies inside the domain)" : "") +
                 ". It has: " + join(listed, ", ") + "." + suggestion(id_or_name, names_in_use));
}

std::vector<std::pair<std::string, std::string>> read_part_list(const Setting &setting)
{
  std::vector<std::pair<std::string, std::string>> entries;
  for (const std::string &entry : split(setting.value, ';'))
  {
    // A name in quotes may hold a colon.
    const std::size_t closing_quote = entry.front() == '"' ? entry.find('"', 1) : 0;
    const std::size_t colon = entry.find(':', closing_quote);
    if (colon == std::string::npos || colon == 0)
      setting.reject(in_quotes(entry) + " is not of the form 'part: value'.");
    entries.emplace_back(closing_quote > 0 ? entry.substr(1, closing_quote - 1) : trim(entry.substr(0, colon)),
                         trim(entry.substr(colon + 1)));
  }
  return entries;
}
} // namespace strata
