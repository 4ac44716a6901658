#pragma once

#include <strata/base/setting.h>

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace strata
{
/// Stands for the set of parts that a cell or a boundary face belongs to.
using Label = unsigned;

/// The materials of a mesh, or the parts of its boundary. A part has an id and perhaps a name. Parts may overlap.
class Parts
{
public:
  /// The label of what belongs to exactly these parts. What belongs to none is in part 0.
  Label label_for(std::vector<int> ids);

  /// A further label for what is in these parts, or in none at all, and is left out of `all`.
  Label exempt_label(const std::vector<int> &ids);

  bool is_exempt(Label label) const;

  void set_name(int id, const std::string &name);

  /// A further name. Several parts may have the same one, which then stands for them all.
  void add_alias(int id, const std::string &name);

  /// What the file has put into this part, and the mesh lacks. The fault goes on from the name of the part.
  void add_omission(int id, Omission omission);

  std::size_t n_labels() const { return ids_of_label.size(); }

  /// The labels in the part with this id or name. If there is none, rejects the setting and lists the parts.
  /// The noun is what the message calls a part.
  std::vector<Label> labels_in(const std::string &id_or_name, const Setting &setting,
                               const std::string &noun) const;

  /// The labels in each part that has any, by id.
  const std::map<int, std::vector<Label>> &members() const { return labels_of_id; }

  const std::vector<int> &ids_of(const Label label) const { return ids_of_label[label]; }

  /// "steel (2)", or "2".
  std::string describe(int id) const;

  /// The parts that have some of these labels. Where parts overlap, those that have no others are enough to name.
  std::vector<int> ids_with(const std::vector<bool> &is_meant) const;
  /// For a field of the results: the name, or the id if there is none. Where that is ambiguous, it is both.
  std::string key_for(int id) const;

  /// What the user of an id or a name should hear.
  std::vector<std::string> notes_on(const std::string &id_or_name) const;
  std::vector<Omission> omissions_in(const std::string &id_or_name) const;

private:
  /// The exact name goes before an id, and that before a name in another letter case.
  std::set<int> find(const std::string &id_or_name) const;

  std::vector<std::vector<int>> ids_of_label;
  std::map<std::vector<int>, Label> label_of_ids, exempt_labels;
  std::map<int, std::vector<Label>> labels_of_id;
  std::map<int, std::string> names;
  std::map<std::string, std::set<int>> ids_of_name, ids_of_comparable_name;
  std::multimap<int, Omission> omissions;
};
} // namespace strata
