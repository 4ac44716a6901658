#pragma once

#include <strata/base/setting.h>

#include <map>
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

  void set_name(int id, const std::string &name);

  std::size_t n_labels() const { return ids_of_label.size(); }

  /// The labels in the part with this id or name. If there is none, rejects the setting and lists the parts.
  /// The noun is what the message calls a part.
  std::vector<Label> labels_in(const std::string &id_or_name, const Setting &setting,
                               const std::string &noun) const;

private:
  std::vector<std::vector<int>> ids_of_label;
  std::map<std::vector<int>, Label> label_of_ids;
  std::map<int, std::string> names;
};

/// Reads "part: value; part: value".
std::vector<std::pair<std::string, std::string>> read_part_list(const Setting &setting);
} // namespace strata
