#include "formats/decks/deck.h"

#include "base/ranges.h"
#include "formats/text/child_process.h"

#include <strata/base/text.h>

#include <opm/input/eclipse/Parser/ErrorGuard.hpp>
#include <opm/input/eclipse/Parser/InputErrorAction.hpp>
#include <opm/input/eclipse/Parser/ParseContext.hpp>

#include <regex>
#include <set>

namespace strata
{
namespace
{
/// The parser knows no others, and passes over their data. So it never runs the Python that a deck may hold.
constexpr std::string_view applied_keywords =
    "GRID EDIT METRIC FIELD LAB PVT-M GRIDUNIT GRIDOPTS DIMENS SPECGRID NONNC NEWTRAN OLDTRAN IMPORT GDFILE "
    "COORD ZCORN DX DY DZ DXV DYV DZV TOPS DEPTHZ ACTNUM PERMX PERMY PERMZ NTG PORO PORV MULTPV MULTREGP "
    "MINPV MINPORV MINPVV PINCH PINCHOUT MULTX MULTY MULTZ MULTX- MULTY- MULTZ- TRANX TRANY TRANZ FAULTS MULTFLT "
    "MULTREGT NNC EDITNNC EDITNNCR FLUXNUM MULTNUM OPERNUM BOX ENDBOX EQUALS COPY ADD MULTIPLY MINVALUE MAXVALUE "
    "OPERATE EQUALREG COPYREG ADDREG MULTIREG OPERATER COPYBOX";

/// These would change the flow too.
constexpr std::string_view refused_keywords =
    "RADIAL SPIDER PEBI PETGRID CARFIN RADFIN RADFIN4 REFINE EXTFIN COARSEN AUTOCOAR COLLAPSE ADDZCORN EQLZCORN "
    "DUALPORO DUALPERM TRPLPORO NINEPOIN MPFANUM MPFNNC OLDTRANR HALFTRAN LINKPERM PERMAVE DZNET MINPVFIL MINNNCT "
    "PERMXX PERMYY PERMZZ PERMXY PERMYZ PERMZX PERMR PERMTHT PINCHNUM PINCHREG PINCHXY SMULTX SMULTY SMULTZ "
    "HMMULTX HMMULTY HMMULTZ HMMULTFT HMMULTPV MULTR MULTR- MULTTHT MULTTHT- TRANR TRANTHT TRANGL AQUNUM AQUCON "
    "AQUNNC THPRES THPRESFT USEFLUX USENOFLO GETDATA LOAD PYINPUT";

struct Parsers
{
  Parsers()
  {
    for (const std::string &name : words(applied_keywords))
      of_applied.addParserKeyword(of_all.getKeyword(name));
  }

  Opm::Parser of_all{true}, of_applied{false};
};

const Parsers &parsers()
{
  static const Parsers made;
  return made;
}

Opm::Deck parse(const std::string &text)
{
  Opm::ParseContext context;
  using Action = decltype(context.get("")); // Its name differs between releases.
  for (const std::string &fault : {Opm::ParseContext::PARSE_UNKNOWN_KEYWORD, Opm::ParseContext::PARSE_RANDOM_SLASH,
                                   Opm::ParseContext::PARSE_INVALID_KEYWORD_COMBINATION})
    context.update(fault, Action::IGNORE);
  Opm::ErrorGuard errors;
  return parsers().of_applied.parseString(text, context, errors);
}

template <typename Value>
void replace_item(Opm::DeckRecord &record, const std::size_t position, const Value &value)
{
  Opm::DeckItem item(record.getItem(position).name(), Value());
  item.push_back(value);
  record.getItem(position) = std::move(item);
}
} // namespace

void Deck::prepare()
{
  parsers();
}

Deck::Deck(const DeckText &text, const FieldRequest &request) : text(text), request(request)
{
  read_shape();
  // OPM would first make all those values, and then count them.
  const double most_values = 8.0 * (shape[0] + 1) * (shape[1] + 1) * shape[2];
  if (text.most_repeats > std::max(most_values, 1e6))
    throw InputError(text.place(text.line_of_most_repeats) + "it repeats a value " +
                     to_text(text.most_repeats, 15) + " times, but " + source_of_shape + " has " + to_text(shape) +
                     " cells.");
  constexpr double bytes_per_cell = 300;
  request.check_fits(shape, bytes_per_cell);
  limit_own_resources(5e8 + std::min(request.most_bytes, 1e3 * most_values + 100.0 * text.text.size()),
                      60 + (text.text.size() + 10 * count_cells(shape)) / 10'000);
  keywords = parse(text.text);
  std::vector<DeckText::Word> names = text.words;
  for (const Opm::DeckKeyword &keyword : keywords)
  {
    targets.insert(keyword.name());
    if (const std::optional<EditItems> items = edit_items(keyword.name()))
      for (const Opm::DeckRecord &record : keyword)
        if (const std::string target = name_in(record.getItem(items->target)); targets.insert(target).second)
          names.push_back({target, keyword.location().lineno, 0, true});
  }
  judge_names(names);

  const std::map<std::string, double> units{{"METRES", 1}, {"METERS", 1}, {"FEET", 0.3048}, {"CM", 0.01}};
  const std::string name = has("GRIDUNIT") ? name_in(record_of("GRIDUNIT").getItem(0)) : "";
  if (!name.empty() && units.count(name) == 0)
    reject(last("GRIDUNIT"), "its unit must be METRES, FEET or CM.");
  length_unit = name.empty() ? unit("Length") : units.at(name);
}

void Deck::read_shape()
{
  for (const DeckText::Word &word : text.words)
  {
    if (word.name != "DIMENS" && word.name != "SPECGRID")
      continue;
    const std::string record = text.text.substr(word.offset, text.text.find('/', word.offset) + 1 - word.offset);
    FieldShape given(3, 0);
    try
    {
      const Opm::DeckRecord items = parse(record.substr(0, 1000))[0].getRecord(0);
      for (std::size_t k = 0; k < 3; ++k)
        given[k] = items.getItem(k).defaultApplied(0) ? 0 : std::max(items.getItem(k).get<int>(0), 0);
      if (word.name == "SPECGRID" && name_in(items.getItem(4)) == "T")
        omissions.push_back(
            {Omitted::deck_keywords, "its SPECGRID says that the grid is radial", "Give its corner points"});
    }
    catch (const std::exception &)
    {
      given.back() = 0;
    }
    if (boost::count(given, 0) > 0)
      throw InputError(text.place(word.line) + word.name + " needs three positive whole numbers, and a slash.");
    if (!shape.empty() && given != shape)
      throw InputError(text.place(word.line) + word.name + " has " + to_text(given) + " cells, but " +
                       source_of_shape + " has " + to_text(shape) + ".");
    shape = given;
    source_of_shape = word.name;
  }
  if (!shape.empty())
    return;
  if (request.shape.empty())
    throw InputError(text.missing_files.empty()
                         ? "it has no DIMENS or SPECGRID, and so needs Problem/Coefficient grid."
                         : text.missing_files.front() + ".");
  shape = request.shape;
  shape.resize(2, 1);
  shape.push_back(count_cells(request.shape) / count_cells(shape));
}

void Deck::judge_names(const std::vector<DeckText::Word> &names)
{
  for (const std::string &complaint : text.missing_files)
    omissions.push_back({Omitted::deck_keywords, complaint, "Bring that file too"});
  std::set<std::string> refused, unknown;
  for (const DeckText::Word &word : names)
  {
    const bool is_unknown = word.stands_alone && !parsers().of_all.isRecognizedKeyword(word.name);
    // Modelling programs add properties of their own, but such a name is more likely a slip.
    const bool is_slip = is_unknown && is_among(word.name.substr(0, 4), "MULT TRAN PINC MINP ACTN");
    if ((is_slip || is_among(word.name, refused_keywords)) && refused.insert(word.name).second)
      omissions.push_back(
          {Omitted::deck_keywords,
           text.place(word.line) + (is_slip ? in_quotes(word.name) + " is no keyword that OPM knows"
                                            : word.name + " would change the flow, and strata cannot apply it"),
           is_slip ? "Correct it" : "Write the deck without it"});
    else if (is_unknown && word.name.size() > 2 && refused.count(word.name) == 0)
      unknown.insert(in_quotes(word.name));
  }
  if (!unknown.empty())
    notes.push_back("the deck has " + listing({unknown.begin(), unknown.end()}) + ", which strata passes over");
}

std::string Deck::region_letter(const Opm::DeckItem &item) const
{
  if (!item.defaultApplied(0))
    return name_in(item);
  const bool has_multnum = has("GRIDOPTS") && record_of("GRIDOPTS").getItem(1).get<int>(0) > 0;
  return has_multnum || !sets("FLUXNUM") ? "M" : "F";
}

double Deck::unit(const std::string &dimension) const
{
  return keywords.getActiveUnitSystem().getDimension(dimension).getSIScaling();
}

void Deck::reject(const Opm::DeckKeyword &keyword, const std::string &reason) const
{
  throw InputError(text.place(keyword.location().lineno) + keyword.name() + ": " + reason);
}

const Opm::Parser &whole_parser()
{
  return parsers().of_all;
}

std::optional<EditItems> edit_items(const std::string &keyword)
{
  static const std::map<std::string, EditItems> layouts{
      {"EQUALS", {0, {}, 2, {}}},   {"ADD", {0, {}, 2, {}}},      {"MULTIPLY", {0, {}, 2, {}}},
      {"MINVALUE", {0, {}, 2, {}}}, {"MAXVALUE", {0, {}, 2, {}}}, {"COPY", {1, 0, 2, {}}},
      {"OPERATE", {0, 8, 1, {}}},   {"EQUALREG", {0, {}, {}, 3}}, {"ADDREG", {0, {}, {}, 3}},
      {"MULTIREG", {0, {}, {}, 3}}, {"COPYREG", {1, 0, {}, 3}},   {"OPERATER", {0, 3, {}, {}}},
      {"COPYBOX", {0, {}, {}, {}}}};
  const auto layout = layouts.find(keyword);
  return layout != layouts.end() ? std::optional(layout->second) : std::nullopt;
}

std::string name_in(const Opm::DeckItem &item)
{
  return item.hasValue(0) ? to_upper(item.getTrimmedString(0)) : "";
}

void set_item(Opm::DeckRecord &record, const std::size_t position, const std::string &text)
{
  replace_item(record, position, text);
}

void set_item(Opm::DeckRecord &record, const std::size_t position, const int number)
{
  replace_item(record, position, number);
}

std::string explain(const std::string &message, const DeckText &text)
{
  static const std::regex location(R"(\s*(?:[Ii]n|at:?) <memory string>,? line:? (\d{1,12})\.?)");
  std::string reason = message.substr(0, 2 * longest_quote), place;
  if (std::smatch found; std::regex_search(reason, found, location))
    place = text.place(std::stoull(found[1]));
  reason = std::regex_replace(std::regex_replace(reason, location, ""),
                              std::regex(R"(\.?\s*\n\s*(Internal error: )?)"), ": ");
  return place + "OPM cannot read it: " + printable(reason.substr(0, reason.find_last_not_of(".: ") + 1)) + ".";
}
} // namespace strata
