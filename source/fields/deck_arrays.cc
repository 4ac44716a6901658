#include "fields/deck_arrays.h"

#include "fields/formats.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace strata
{
namespace
{
template <typename Box>
std::size_t size_of(const Box &box)
{
  return (box[0][1] - box[0][0]) * (box[1][1] - box[1][0]) * (box[2][1] - box[2][0]);
}

double edited(const std::string &keyword, const double value, const double operand)
{
  if (keyword == "EQUALS" || std::isnan(value))
    return keyword == "EQUALS" ? operand : value;
  return keyword == "MULTIPLY"   ? value * operand
         : keyword == "ADD"      ? value + operand
         : keyword == "MINVALUE" ? std::max(value, operand)
                                 : std::min(value, operand);
}
} // namespace

bool DeckArrays::knows(const std::string &name)
{
  static const std::set<std::string> names{"PERMX", "PERMY", "PERMZ", "ACTNUM", "DX",
                                           "DY",    "DZ",    "TOPS",  "PORO",   "NTG"};
  return names.count(name) > 0;
}

void DeckArrays::set_shape(const std::string &keyword, DeckReader &reader)
{
  const std::vector<std::string> items = reader.record();
  FieldShape given;
  for (std::size_t k = 0; k < 3; ++k)
  {
    given.push_back(std::max(k < items.size() ? to_integer(items[k]).value_or(0) : 0, 0LL));
    if (given.back() == 0)
      reader.reject(keyword + " needs three positive whole numbers.");
  }
  if (request.is_mesh && items.size() > 4 && to_upper(items[4]) == "T")
    reader.reject("the grid is radial, and strata has only Cartesian ones.");
  if (!counts.empty() && count_cells(given) != count_cells(counts))
    reader.reject(keyword + " has " + to_text(given) + " cells, but what came before it has " + to_text(counts) +
                  ".");
  request.check_fits(given, sizeof(double));
  counts = given;
  shape_keyword = keyword;
}

const FieldShape &DeckArrays::shape()
{
  if (counts.empty())
  {
    if (request.shape.empty())
      throw InputError("it has no DIMENS or SPECGRID before its arrays, and so needs Problem/Coefficient grid.");
    const std::size_t n_x = request.shape[0];
    const std::size_t n_y = request.shape.size() > 1 ? request.shape[1] : 1;
    counts = {n_x, n_y, count_cells(request.shape) / (n_x * n_y)};
  }
  return counts;
}

DeckArrays::Array &DeckArrays::array(const std::string &name)
{
  if (!has(name))
  {
    request.check_fits(shape(), static_cast<double>(sizeof(double) * (arrays.size() + 1)));
    arrays[name].values.assign(count_cells(counts), name == "ACTNUM" || name == "NTG" ? 1 : NAN);
  }
  return arrays[name];
}

DeckArrays::Box DeckArrays::current_box()
{
  return box.value_or(Box{{{0, shape()[0]}, {0, shape()[1]}, {0, shape()[2]}}});
}

DeckArrays::Box DeckArrays::read_box(const std::vector<std::string> &items, const std::size_t first_item,
                                     Box fallback, const DeckReader &reader)
{
  for (std::size_t k = 0; k < 6 && first_item + k < items.size(); ++k)
    if (const std::string &item = items[first_item + k]; !item.empty())
    {
      const long long index = to_integer(item).value_or(0);
      if (index < 1 || index > static_cast<long long>(shape()[k / 2]))
        reader.reject("the box has the index " + in_quotes(item) + ", which is not in the grid of " +
                      to_text(shape()) + " cells.");
      fallback[k / 2][k % 2] = k % 2 == 0 ? index - 1 : index;
    }
  if (std::any_of(fallback.begin(), fallback.end(), [](const auto &range) { return range[0] >= range[1]; }))
    reader.reject("the box ends before it starts.");
  return fallback;
}

void DeckArrays::set_box(DeckReader &reader)
{
  clear_box();
  try
  {
    box = read_box(reader.record(), 0, current_box(), reader);
  }
  catch (const InputError &error)
  {
    fault_of_box = error.what();
  }
}

std::size_t DeckArrays::cell_in(const Box &range, std::size_t position) const
{
  std::size_t cell = 0;
  for (std::size_t k = 0, stride = 1; k < 3; stride *= counts[k], position /= range[k][1] - range[k][0], ++k)
    cell += stride * (range[k][0] + position % (range[k][1] - range[k][0]));
  return cell;
}

void DeckArrays::read(const std::string &name, DeckReader &reader)
{
  Array &target = array(name);
  const Box range = current_box();
  const auto n_wanted = static_cast<double>(size_of(range));
  const bool is_permeability = name.rfind("PERM", 0) == 0;
  std::string fault = fault_of_box, place = reader.place();
  double n_found = 0;
  while (const std::optional<std::string_view> word = reader.item())
  {
    const std::size_t star = word->find('*');
    const long long repeats = star == std::string::npos ? 1 : to_integer(word->substr(0, star)).value_or(0);
    const std::string_view number = word->substr(star + 1);
    const std::optional<double> value = to_number(number);
    if (fault.empty() && (repeats < 1 || (!value && !number.empty())))
      fault = reader.place() + in_quotes(*word) + " in " + name + " is not a number.";
    if (fault.empty() && is_permeability && value.value_or(0) < 0 && !request.has_labels)
      fault = reader.place() + in_quotes(*word) + " in " + name + " " + fault_of_factor(*value, request) + ".";
    const auto first = static_cast<std::size_t>(std::min(n_found, n_wanted));
    n_found += static_cast<double>(std::max(repeats, 0LL));
    if (n_found >= n_wanted && static_cast<double>(first) < n_wanted)
      place = reader.place();
    // "n*" leaves n cells as they are.
    for (std::size_t k = first; value && static_cast<double>(k) < std::min(n_found, n_wanted); ++k)
      target.values[box ? cell_in(range, k) : k] = *value;
  }
  // Lower layers may take their sizes from the top one.
  const bool may_be_short = name[0] == 'D' || name == "TOPS";
  if (fault.empty() && (n_found > n_wanted || (n_found < n_wanted && !may_be_short)))
    fault = (n_found < n_wanted ? reader.place() + "the values end here" : place + "the values go on too long") +
            ": " + name + " has " + to_text(n_found, 15) + ", but " +
            (box               ? "its BOX"
             : has_own_shape() ? shape_keyword
                               : "Problem/Coefficient grid") +
            " has " + to_text(n_wanted, 15) + " cells.";
  if (!fault.empty())
    spoil(name, fault);
}

void DeckArrays::apply(const std::string &keyword, const std::vector<std::string> &items, const Box &range,
                       const DeckReader &reader)
{
  const bool copies = keyword == "COPY";
  const std::string name = to_upper(items[copies ? 1 : 0]);
  const std::string source = to_upper(items[0]);
  if (keyword != "EQUALS" && !has(source) && source != "ACTNUM" && source != "NTG")
    reader.reject(keyword + " uses " + in_quotes(source) + ", of which strata has no values here.");
  const std::optional<double> operand = to_number(items[1]);
  if (!copies && !operand)
    reader.reject(in_quotes(items[1]) + " in " + keyword + " is not a number.");
  std::vector<double> &values = array(name).values;
  const Array &from = array(source);
  if (copies && !from.fault.empty())
    throw InputError(from.fault);
  for (std::size_t position = 0, n_x = range[0][1] - range[0][0]; position < size_of(range); position += n_x)
    for (std::size_t cell = cell_in(range, position), end = cell + n_x; cell < end; ++cell)
      values[cell] = copies ? from.values[cell] : edited(keyword, values[cell], *operand);
}

std::vector<std::string> DeckArrays::edit(const std::string &keyword, DeckReader &reader)
{
  std::vector<std::string> names;
  // A record without a box has that of the record before it.
  Box range = current_box();
  for (std::vector<std::string> items; !(items = reader.record()).empty();)
  {
    items.resize(std::max<std::size_t>(items.size(), 2));
    const std::string &name = names.emplace_back(to_upper(items[keyword == "COPY" ? 1 : 0]));
    try
    {
      if (items.size() > 8)
        reader.reject("a record of " + keyword + " has too many items. Each must end with a slash.");
      range = read_box(items, 2, range, reader);
      if (!fault_of_box.empty())
        spoil(name, fault_of_box);
      else if (knows(name))
        apply(keyword, items, range, reader);
    }
    catch (const InputError &error)
    {
      // A record that has run on may have swallowed another array.
      if (items.size() > 8)
        throw;
      spoil(name, error.what());
    }
  }
  return names;
}

void DeckArrays::spoil(const std::string &name, const std::string &message)
{
  if (knows(name) && array(name).fault.empty())
    array(name).fault = message;
}

std::vector<double> &DeckArrays::operator[](const std::string &name)
{
  if (!array(name).fault.empty())
    throw InputError(array(name).fault);
  return array(name).values;
}

const std::vector<double> *DeckArrays::find(const std::string &name) const
{
  return has(name) && arrays.at(name).fault.empty() ? &arrays.at(name).values : nullptr;
}

std::string DeckArrays::name_of_cell(const std::size_t cell) const
{
  return "(" + std::to_string(cell % counts[0] + 1) + ", " + std::to_string(cell / counts[0] % counts[1] + 1) +
         ", " + std::to_string(cell / (counts[0] * counts[1]) + 1) + ")";
}
} // namespace strata
