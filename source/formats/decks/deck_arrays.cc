#include "formats/decks/deck_arrays.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <opm/input/eclipse/EclipseState/Runspec.hpp>
#include <opm/input/eclipse/EclipseState/Tables/TableManager.hpp>

#include <cmath>

namespace strata
{
namespace
{
constexpr std::string_view region_arrays = "FLUXNUM MULTNUM OPERNUM";

/// The first and the last index in each direction, from 1.
using DeckBox = std::array<int, 6>;

Opm::DeckKeyword keyword_with(const std::string &name, std::vector<Opm::DeckItem> items)
{
  Opm::DeckKeyword keyword(Opm::KeywordLocation(), name);
  if (!items.empty())
    keyword.addRecord(Opm::DeckRecord(std::move(items)));
  return keyword;
}

Opm::DeckItem item_without_unit(const std::string &name)
{
  return {name, double(), {Opm::Dimension(1)}, {Opm::Dimension(1)}};
}

/// A NaN leaves its cell as it is, unless the values are those to start from.
Opm::DeckKeyword array_keyword(const std::string &name, const std::vector<double> &values, const bool is_start)
{
  const bool is_whole = is_among(name, region_arrays);
  std::vector<Opm::DeckItem> items{is_whole ? Opm::DeckItem("data", int()) : item_without_unit("data")};
  for (const double value : values)
    if (std::isnan(value) && !is_start)
      is_whole ? items[0].push_backDummyDefault<int>() : items[0].push_backDummyDefault<double>();
    else
      is_whole ? items[0].push_back(static_cast<int>(value)) : items[0].push_back(value);
  return keyword_with(name, std::move(items));
}

/// NaN for "n*".
std::vector<double> values_of(const Opm::DeckKeyword &keyword)
{
  const Opm::DeckItem &item = keyword.getDataRecord().getDataItem();
  std::vector<double> values = item.getType() == Opm::type_tag::integer
                                   ? std::vector<double>(keyword.getIntData().begin(), keyword.getIntData().end())
                                   : keyword.getRawDoubleData();
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = item.getValueStatus()[k] == Opm::value::status::deck_value ? values[k] : NAN;
  return values;
}

/// The manager needs a grid, and first takes the volumes of its cells. OPM has those of a radial one far sooner.
Opm::EclipseGrid grid_of_any_geometry(const FieldShape &shape)
{
  const std::string text = fmt::format("RUNSPEC\nDIMENS\n{0} {1} {2} /\nRADIAL\nGRID\nINRAD\n1 /\nDRV\n{0}*1 /\n"
                                       "DTHETAV\n{1}*{3} /\nDZV\n{2}*1 /\nTOPS\n{4}*0 /\n",
                                       shape[0], shape[1], shape[2], 90.0 / shape[1], shape[0] * shape[1]);
  return Opm::EclipseGrid(whole_parser().parseString(text), std::vector(count_cells(shape), 1).data());
}

/// Writes that deck of their own.
class ArraySelection
{
public:
  ArraySelection(const Deck &deck, const DeckArrays::Values &initial, std::map<std::string, std::string> &names)
      : deck(deck),
        initial(initial),
        names(names),
        whole{1, static_cast<int>(deck.shape[0]), 1, static_cast<int>(deck.shape[1]),
              1, static_cast<int>(deck.shape[2])},
        selected(whole)
  {
  }

  void offer(const Opm::DeckKeyword &keyword, const std::string &wanted)
  {
    if (is_among(keyword.name(), "BOX ENDBOX EDIT"))
      open_box = keyword.name() == "BOX" ? &keyword : nullptr;
    else if (const std::optional<EditItems> items = edit_items(keyword.name()))
      add_edits(keyword, *items, wanted);
    else if (is_among(keyword.name(), wanted))
      add_values(keyword);
  }

  Opm::Deck finish()
  {
    Opm::Deck own;
    own.selectActiveUnitSystem(Opm::UnitSystem::UnitType::UNIT_TYPE_INPUT);
    own.addKeyword(keyword_with("GRID", {}));
    for (const std::string &name : unset)
    {
      const double start = name == "OPERNUM"                                                    ? 0
                           : name.rfind("MULT", 0) == 0 || is_among(name, "ACTNUM NTG FLUXNUM") ? 1
                                                                                                : NAN;
      own.addKeyword(array_keyword(
          names.at(name), initial.count(name) > 0 ? initial.at(name) : std::vector(count_cells(deck.shape), start),
          true));
    }
    for (Opm::DeckKeyword &keyword : body)
      own.addKeyword(std::move(keyword));
    // The manager would drop the cells without pores, and their values with them.
    own.addKeyword(keyword_with("EDIT", {}));
    if (names.count("PORO") > 0)
      own.addKeyword(array_keyword("PORV", std::vector(count_cells(deck.shape), 1.0), true));
    return own;
  }

private:
  /// Unless it is about to be set everywhere, an array gets values to start from.
  std::string name_for(const std::string &array, const bool is_about_to_be_set = false)
  {
    if (names.count(array) > 0)
      return names[array];
    if (!is_about_to_be_set)
      unset.push_back(array);
    const bool needs_other = is_among(array, "DX DY DZ TOPS MINPVV ACTNUM MULTZ PORV TRANX TRANY TRANZ");
    return names[array] =
               needs_other ? words("THCONR THCONSF THCROCK THCOIL THCGAS THCWATER TEMPI").at(n_renamed++) : array;
  }

  /// Defaults are the whole grid's, unless all six are.
  DeckBox read_box(const Opm::DeckKeyword &keyword, const Opm::DeckRecord &record,
                   const std::size_t first_item) const
  {
    DeckBox box = whole;
    for (std::size_t k = 0; k < box.size(); ++k)
    {
      const Opm::DeckItem &item = record.getItem(first_item + k);
      box[k] = item.defaultApplied(0) ? box[k] : item.get<int>(0);
      if (box[k] < 1 || box[k] > whole[k | 1U])
        deck.reject(keyword, "the index " + std::to_string(box[k]) + " is not in the grid of " +
                                 to_text(deck.shape) + " cells.");
      if (k % 2 == 1 && box[k] < box[k - 1])
        deck.reject(keyword, "the box ends before it starts.");
    }
    return box;
  }

  DeckBox current_box() const
  {
    return open_box != nullptr ? read_box(*open_box, open_box->getRecord(0), 0) : whole;
  }

  void select(const DeckBox &box)
  {
    if (std::exchange(selected, box) == box)
      return;
    std::vector<Opm::DeckItem> items;
    for (const char *name : {"I1", "I2", "J1", "J2", "K1", "K2"})
      items.emplace_back(name, int()).push_back(box[items.size() - 1]);
    body.push_back(keyword_with("BOX", std::move(items)));
  }

  void add_values(const Opm::DeckKeyword &keyword)
  {
    const std::string &name = keyword.name();
    const DeckBox box = current_box();
    const std::size_t layer = deck.shape[0] * deck.shape[1];
    const std::size_t n_cells =
        std::size_t{1} * (box[1] - box[0] + 1) * (box[3] - box[2] + 1) * (box[5] - box[4] + 1);
    std::vector<double> values = values_of(keyword);
    // Lower layers may take their sizes from the one above.
    while (is_among(name, "DX DY DZ TOPS") && box == whole && values.size() >= layer && values.size() < n_cells)
      for (std::size_t n = std::min(layer, n_cells - values.size()); n > 0; --n)
        values.push_back(name == "TOPS" ? NAN : values[values.size() - layer]);
    if (values.size() != n_cells)
      deck.reject(keyword, "it has " + counted(values.size(), "value") + ", but " +
                               (open_box != nullptr ? "its BOX" : deck.source_of_shape) + " has " +
                               counted(n_cells, "cell") + ".");
    // The manager copies these from the top layer into cells that have no value at all.
    const bool fills_grid =
        box == whole || (is_among(name, "PERMX PERMY PERMZ PORO") && box[4] == 1 && n_cells == layer * box[5]);
    const bool has_gaps = any_of(values, [](const double value) { return std::isnan(value); });
    select(box);
    body.push_back(array_keyword(name_for(name, fills_grid && !has_gaps), values, false));
  }

  void add_edits(const Opm::DeckKeyword &keyword, const EditItems &items, const std::string &wanted)
  {
    // A record without a box has that of the one before it, which may be for another array.
    const Opm::DeckRecord *with_box = nullptr;
    for (const Opm::DeckRecord &given : keyword)
    {
      for (std::size_t k = 0; items.box && k < whole.size(); ++k)
        with_box = given.getItem(*items.box + k).defaultApplied(0) ? with_box : &given;
      const std::string target = name_in(given.getItem(items.target));
      if (!is_among(target, wanted))
        continue;
      if (keyword.name() == "COPYBOX" || (is_among(target, region_arrays) && !items.box))
        deck.reject(keyword, "it changes " + target + ", which OPM cannot follow. Write out the final values.");
      Opm::DeckRecord record = given;
      set_item(record, items.target, name_for(target));
      if (items.source)
      {
        const std::string source = name_in(given.getItem(*items.source));
        if (!is_among(source, wanted))
          deck.reject(keyword, "it makes " + target + " from " + in_quotes(source) +
                                   ", which strata does not read there. Write out the final values.");
        set_item(record, *items.source, name_for(source));
      }
      if (items.region)
        set_item(record, *items.region, deck.region_letter(given.getItem(*items.region)));
      const DeckBox box = with_box != nullptr ? read_box(keyword, *with_box, *items.box)
                          : items.box         ? current_box()
                                              : whole;
      for (std::size_t k = 0; items.box && k < box.size(); ++k)
        set_item(record, *items.box + k, box[k]);
      // The manager copies the list of the cells in its box for each keyword.
      select({1, 1, 1, 1, 1, 1});
      const auto is_permeability = [&](const std::size_t item)
      { return name_in(record.getItem(item)).rfind("PERM", 0) == 0; };
      if (items.source && items.box && (is_permeability(items.target) || target == "MULTZ-") &&
          !is_permeability(*items.source))
        add_by_region(record, items, box);
      else
        body.emplace_back(keyword.location(), keyword.name()).addRecord(std::move(record));
    }
  }

  /// From 2024 on, OPM makes a permeability from another kind of array only by region. So the box becomes one.
  void add_by_region(const Opm::DeckRecord &record, const EditItems &items, const DeckBox &box)
  {
    Opm::Deck made = whole_parser().parseString(fmt::format(
        "GRID\nEQUALS\nROCKNUM 1 {} /\nROCKNUM 2 {} /\n/\nOPERATER\n'{}' 2 COPY '{}' 0 0 ROCKNUM /\n/\n",
        fmt::join(whole, " "), fmt::join(box, " "), name_in(record.getItem(items.target)),
        name_in(record.getItem(*items.source))));
    body.insert(body.end(), {made[1], made[2]});
    if (!record.hasItem("OPERATION"))
      return;
    for (const auto &[name, position] : {std::pair{"OPERATION", 2}, {"PARAM1", 4}, {"PARAM2", 5}})
      body.back()[0].getItem(position) = record.getItem(name);
  }

  const Deck &deck;
  const DeckArrays::Values &initial;
  std::map<std::string, std::string> &names;
  DeckBox whole, selected;
  const Opm::DeckKeyword *open_box = nullptr;
  std::vector<Opm::DeckKeyword> body;
  std::vector<std::string> unset;
  std::size_t n_renamed = 0;
};
} // namespace

DeckArrays::DeckArrays(const Deck &deck, const std::string &of_grid, const std::string &of_edit,
                       const Values &initial)
    : grid(grid_of_any_geometry(deck.shape))
{
  ArraySelection selection(deck, initial, names);
  const std::string before_edit = of_grid + " " + std::string(region_arrays);
  deck.for_each_keyword([&](const Opm::DeckKeyword &keyword, const bool is_edit)
                        { selection.offer(keyword, is_edit ? of_edit : before_edit); });
  const Opm::Deck own = selection.finish();

  properties = std::make_unique<Opm::FieldPropsManager>(own, Opm::Phases(), grid, Opm::TableManager());
}

std::vector<double> DeckArrays::operator[](const std::string &name) const
{
  if (is_among(name, region_arrays))
    return {properties->get_int(name).begin(), properties->get_int(name).end()};
  return names.count(name) > 0 ? properties->get_double(names.at(name)) : std::vector<double>();
}

std::string region_array(const std::string &letter)
{
  return letter == "F" ? "FLUXNUM" : letter == "O" ? "OPERNUM" : "MULTNUM";
}
} // namespace strata
