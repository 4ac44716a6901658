#include "app/formulas/part_lists.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <regex>

namespace strata
{
namespace
{
/// Whether a comma between the parts of a formula may be a decimal mark. Three or more values with only bare
/// commas are a list, since nobody writes decimals so.
bool has_ambiguous_comma(const std::string &formula, const std::vector<std::string> &parts)
{
  if (parts.size() < 2 || (parts.size() > 2 && join(parts, ",") == formula))
    return false;
  static const std::regex inside_number(R"((^|[^\w.])\d+,\d+($|[^\d.]))");
  constexpr std::size_t reach = 30;
  for (std::size_t k = 1; k < parts.size(); ++k)
  {
    const std::string &left = parts[k - 1], &right = parts[k];
    // The commas of functions are masked.
    std::string around = left.substr(left.size() - std::min(left.size(), reach)) + "\n" + right.substr(0, reach);
    std::replace(around.begin(), around.end(), ',', ';');
    std::replace(around.begin(), around.end(), '\n', ',');
    const bool are_two_numbers = parts.size() == 2 && to_number(left) && to_number(right);
    if (formula.find(join({left, right}, ",")) != std::string::npos &&
        (are_two_numbers || std::regex_search(around, inside_number)))
      return true;
  }
  return false;
}
} // namespace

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

bool is_part_list(const Setting &setting)
{
  // An expression has a colon only after a question mark.
  const std::string &text = setting.value;
  return text.rfind('"', 0) == 0 || text.find(':') < text.find('?');
}

std::vector<int> entries_of_materials(const Setting &list, const Parts &materials)
{
  std::vector<int> entries(std::max<std::size_t>(materials.n_labels(), 1), -1);
  int entry = 0, of_rest = -1;
  for (const auto &[material, formula] : read_part_list(list))
  {
    if (to_lower(material) == "all")
      of_rest = entry;
    else
      for (const Label label : materials.labels_in(material, list, "material"))
        entries[label] = entry;
    ++entry;
  }
  std::replace(entries.begin(), entries.end(), -1, of_rest);
  return entries;
}

MaterialData read_material_data(const Setting &setting, const Parts &materials, const Scope &scope,
                                const double otherwise)
{
  if (!is_part_list(setting))
    return {Formula(setting, scope)};
  auto entries =
      mapped<std::size_t>(entries_of_materials(setting, materials), [&](const int entry) { return entry + 1; });
  std::vector<Expression> expressions{otherwise};
  for (const auto &[material, formula] : read_part_list(setting))
    expressions.push_back(Formula(setting, formula, scope));
  return {std::move(expressions), std::move(entries)};
}

void check_covers(const Setting &list, const Parts &materials, const std::vector<bool> &is_left_out)
{
  std::vector<std::string> names;
  const std::vector<int> ids = materials.ids_with(is_left_out);
  std::transform(ids.begin(), ids.end(), std::back_inserter(names),
                 [&](const int id) { return materials.describe(id); });
  if (!ids.empty())
    list.reject(std::string("it has no value for the material") + (ids.size() > 1 ? "s " : " ") + listing(names) +
                ". Add " + in_quotes("; " + materials.key_for(ids.front()) + ": VALUE") +
                ", or '; all: 1' for all that it does not name.");
}

TensorExpression read_tensor(const Setting &setting, const std::string &formula, const unsigned dimension,
                             const Scope &scope)

{
  // Padding keeps the empty entries, which are faults.
  std::string padded = "_";
  for (const char letter : formula)
    padded += letter == ',' ? std::string(",_") : std::string(1, letter);
  const std::size_t n = split(padded, ',').size();
  const std::vector<std::string> parts = n == 1 ? std::vector{formula} : split(formula, ',');
  if (dimension > 1 && parts.size() == n && has_ambiguous_comma(formula, parts))
  {
    std::string number = formula;
    for (std::size_t i = 1; i + 1 < number.size(); ++i)
      number[i] = number[i] == ',' && !is_space(number[i + 1]) ? '.' : number[i];
    setting.reject("the comma in " + in_quotes(formula) +
                   " could be a decimal mark, or part the entries of a tensor. Write " +
                   (to_number(number) ? in_quotes(number) + " for the number" : "decimals with a point") +
                   ", or " + in_quotes(join(parts, ", ")) + " for the tensor.");
  }
  if (n > 1 && (dimension < 2 || dimension > 3))
    setting.reject(
        in_quotes(formula) +
        " has a comma outside a function, but tensors are for 2 and 3 dimensions. Write decimals with a point.");
  if (n > 1 && (parts.size() != n || (n != dimension && n != dimension * (dimension + 1) / 2)))
    setting.reject(in_quotes(formula) + " has " + counted(parts.size(), "value") +
                   " between its commas. It takes one, or " +
                   (dimension == 2 ? "xx, yy for a diagonal tensor, or xx, yy, xy"
                                   : "xx, yy, zz for a diagonal tensor, or xx, yy, zz, xy, xz, yz") +
                   " for a full one. Write decimals with a point.");
  TensorExpression tensor;
  for (const std::string &part : parts)
    tensor.entries.push_back(Formula(setting, part, scope));
  return tensor;
}
} // namespace strata
