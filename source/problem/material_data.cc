#include <strata/problem/material_data.h>

#include <strata/base/text.h>

#include <algorithm>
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

bool MaterialData::is_list(const Setting &setting)
{
  // An expression has a colon only after a question mark.
  const std::string &text = setting.value;
  return text.rfind('"', 0) == 0 || text.find(':') < text.find('?');
}

MaterialData::MaterialData(const Setting &setting, const Parts &materials, const Scope &scope,
                           const std::string &otherwise)
    : formulas{otherwise}, entry_of_label(std::max<std::size_t>(materials.n_labels(), 1), 0)
{
  std::size_t entry_of_rest = 0;
  for (const auto &[material, formula] :
       is_list(setting) ? read_part_list(setting) : std::vector{std::pair{std::string("all"), setting.value}})
  {
    if (to_lower(material) == "all")
      entry_of_rest = formulas.size();
    else
      for (const Label label : materials.labels_in(material, setting, "material"))
        entry_of_label[label] = formulas.size();
    formulas.push_back(formula);
  }
  std::replace(entry_of_label.begin(), entry_of_label.end(), std::size_t{0}, entry_of_rest);

  for (const std::string &formula : formulas)
    expressions.emplace_back(setting, formula, scope);
  for (const std::size_t entry : entry_of_label)
  {
    is_all_zero = is_all_zero && expressions[entry].is_zero();
    has_position = has_position || expressions[entry].uses_position();
    has_time = has_time || expressions[entry].uses_time();
  }
}

const Expression *MaterialData::common() const
{
  return std::adjacent_find(entry_of_label.begin(), entry_of_label.end(), std::not_equal_to<>()) ==
                 entry_of_label.end()
             ? &on(0)
             : nullptr;
}

std::vector<std::string> material_formulas(const Setting &setting, const Parts &materials)
{
  std::vector<std::string> formulas(materials.n_labels());
  std::string of_rest;
  for (const auto &[material, formula] : read_part_list(setting))
    if (to_lower(material) == "all")
      of_rest = formula;
    else
      for (const Label label : materials.labels_in(material, setting, "material"))
        formulas[label] = formula;
  std::replace(formulas.begin(), formulas.end(), std::string(), of_rest);
  return formulas;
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

TensorExpression::TensorExpression(const Setting &setting, const std::string &formula, const unsigned dimension,
                                   const Scope &scope)
    : dimension(dimension)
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
  for (const std::string &part : parts)
    entries.emplace_back(setting, part, scope);
}

CoefficientTensor TensorExpression::at(const double *coordinates) const
{
  CoefficientTensor tensor;
  for (unsigned k = 0; k < entries.size(); ++k)
    tensor.entries[k < dimension ? k : k - dimension + 3] =
        entries[k].is_constant() ? entries[k]({}) : entries[k].evaluate_at(coordinates);
  if (entries.size() == 1)
    std::fill_n(tensor.entries.begin(), std::min(dimension, 3U), tensor.entries[0]);
  return tensor;
}
} // namespace strata
