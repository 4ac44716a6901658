#include "base/ranges.h"

#include <strata/mesh/parts.h>

#include <strata/base/text.h>

namespace strata
{
Label Parts::label_for(std::vector<int> ids)
{
  if (ids.empty())
    ids.push_back(0);
  boost::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  const auto [place, is_new] = label_of_ids.try_emplace(ids, ids_of_label.size());
  if (is_new)
  {
    ids_of_label.push_back(ids);
    for (const int id : ids)
      labels_of_id[id].push_back(place->second);
  }
  return place->second;
}

Label Parts::exempt_label(const std::vector<int> &ids)
{
  const auto [place, is_new] = exempt_labels.try_emplace(ids, ids_of_label.size());
  if (is_new)
  {
    ids_of_label.push_back(place->first);
    for (const int id : place->first)
      labels_of_id[id].push_back(place->second);
  }
  return place->second;
}

bool Parts::is_exempt(const Label label) const
{
  const auto known = exempt_labels.find(ids_of_label[label]);
  return known != exempt_labels.end() && known->second == label;
}

std::string Parts::key_for(const int id) const
{
  const auto name = names.find(id);
  if (name == names.end())
    return std::to_string(id);
  const std::set<int> &namesakes = ids_of_name.at(name->second);
  const bool is_shared = any_of(namesakes,
                                [&](const int other)
                                {
                                  return other != id && labels_of_id.count(other) > 0 && names.count(other) > 0 &&
                                         names.at(other) == name->second;
                                });
  const long long number = to_integer(name->second).value_or(id);
  const bool is_other_id = number != id && labels_of_id.count(static_cast<int>(number)) > 0 &&
                           names.count(static_cast<int>(number)) == 0;
  return is_shared || is_other_id ? name->second + " (" + std::to_string(id) + ")" : name->second;
}

void Parts::set_name(const int id, const std::string &name)
{
  if (const auto old = names.find(id); old != names.end())
  {
    ids_of_name[old->second].erase(id);
    ids_of_comparable_name[comparable(old->second)].erase(id);
  }
  names[id] = name;
  add_alias(id, name);
}

void Parts::add_alias(const int id, const std::string &name)
{
  ids_of_name[name].insert(id);
  ids_of_comparable_name[comparable(name)].insert(id);
}

void Parts::add_omission(const int id, Omission omission)
{
  omission.fault = describe(id) + " " + omission.fault;
  omissions.emplace(id, std::move(omission));
}

std::vector<Omission> Parts::omissions_in(const std::string &id_or_name) const
{
  std::vector<Omission> found;
  for (const int id : find(id_or_name))
    for (auto [entry, end] = omissions.equal_range(id); entry != end; ++entry)
      found.push_back(entry->second);
  return found;
}

std::vector<int> Parts::ids_with(const std::vector<bool> &is_meant) const
{
  const auto meant = [&](const Label label) { return is_meant[label]; };
  std::vector<int> whole, partial;
  for (const auto &[id, labels] : labels_of_id)
    if (any_of(labels, meant))
      (all_of(labels, meant) ? whole : partial).push_back(id);
  return whole.empty() ? partial : whole;
}

std::string Parts::describe(const int id) const
{
  const auto name = names.find(id);
  return name == names.end() ? std::to_string(id)
                             : printable(name->second.substr(0, longest_quote)) + " (" + std::to_string(id) + ")";
}

std::set<int> Parts::find(const std::string &id_or_name) const
{
  if (const auto exact = ids_of_name.find(id_or_name); exact != ids_of_name.end() && !exact->second.empty())
    return exact->second;
  if (const auto id = to_integer(id_or_name))
    return *id == static_cast<int>(*id) ? std::set<int>{static_cast<int>(*id)} : std::set<int>();
  const auto similar = ids_of_comparable_name.find(comparable(id_or_name));
  return similar == ids_of_comparable_name.end() ? std::set<int>() : similar->second;
}

std::vector<std::string> Parts::notes_on(const std::string &id_or_name) const
{
  std::vector<std::string> notes;
  std::vector<std::string> meanings;
  std::set<std::vector<Label>> extents;
  for (const int id : find(id_or_name))
    if (const auto part = labels_of_id.find(id); part != labels_of_id.end() && extents.insert(part->second).second)
      meanings.push_back(describe(id));
  for (const Omission &omission : omissions_in(id_or_name))
    notes.push_back(omission.fault);
  if (meanings.size() > 1)
    notes.push_back(in_quotes(id_or_name) + " is taken to mean all of " + listing(meanings));
  return notes;
}

std::vector<Label> Parts::labels_in(const std::string &id_or_name, const Setting &setting,
                                    const std::string &noun) const
{
  const std::set<int> wanted = find(id_or_name);
  std::set<Label> labels;
  for (const int id : wanted)
    if (const auto part = labels_of_id.find(id); part != labels_of_id.end())
      labels.insert(part->second.begin(), part->second.end());
  if (!labels.empty())
    return {labels.begin(), labels.end()};

  constexpr std::size_t most_listed = 40;
  std::vector<std::string> listed;
  std::vector<std::string> names_in_use;
  for (const auto &part : labels_of_id)
  {
    listed.push_back(describe(part.first));
    if (const auto name = names.find(part.first); name != names.end())
      names_in_use.push_back(name->second);
  }
  if (listed.size() > most_listed)
  {
    listed.resize(most_listed);
    listed.emplace_back("and more");
  }
  const bool is_named = !wanted.empty() && names.count(*wanted.begin()) > 0;
  const std::vector<std::string> notes = notes_on(id_or_name);
  setting.reject("the mesh has no " + noun + " " + in_quotes(id_or_name) +
                 (!notes.empty() ? " (" + notes.front() + ")"
                  : is_named     ? " (its group of that name lies inside the domain)"
                                 : "") +
                 ". It has: " + join(listed, ", ") + "." + suggestion(id_or_name, names_in_use));
}
} // namespace strata
