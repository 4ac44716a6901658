// The grid section of an Eclipse deck: which keywords are followed, which get a note, and what field results.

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
bool is_among(const std::string &keyword, const std::string &list)
{
  return (" " + list + " ").find(" " + keyword + " ") != std::string::npos &&
         keyword.find(' ') == std::string::npos;
}

const std::string edits = "EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE";

/// These would change the flow, and are not applied.
const std::string passed_over = "MULTX MULTY MULTZ MULTX- MULTY- MULTZ- TRANX TRANY TRANZ MULTFLT MULTREGT NNC "
                                "EDITNNC EDITNNCR ZCORN COORD DEPTHZ "
                                "GDFILE IMPORT MINPV MINPVV MINPORV PINCH PINCHREG PINCHXY PORV MULTPV CARFIN "
                                "RADFIN COARSEN DUALPORO DUALPERM AQUNUM "
                                "PERMXY PERMYZ PERMZX PERMXX PERMYY PERMZZ THPRES THPRESFT";

/// A line of an unknown keyword's data may start with any word. So a keyword stands alone, or is followed by what
/// it takes.
bool is_keyword(const std::string &word, DeckReader &reader)
{
  return reader.is_line_done() || word == "PERMX" || (word == "INCLUDE" && reader.goes_on_with("'\"")) ||
         ((DeckArrays::knows(word) || is_among(word, "DIMENS SPECGRID BOX DXV DYV DZV " + passed_over)) &&
          reader.goes_on_with("0123456789.+-")) ||
         is_among(word, edits + " INCLUDE");
}

class Deck
{
public:
  Deck(const std::filesystem::path &path, const FieldRequest &request)
      : request(request), folder(path.parent_path()), includes(path), arrays(request)
  {
  }

  void read(DeckReader reader, const std::filesystem::path &own_folder)
  {
    for (std::string word; !is_done && !(word = reader.next_keyword()).empty() && word != "ENDINC";)
      if (!is_keyword(word, reader))
        reader.skip_line();
      else if (!skipped_until.empty())
        skipped_until = word == skipped_until ? "" : skipped_until;
      else if (word == "INCLUDE")
        include(reader, own_folder);
      else
        follow(word, reader);
  }

  FieldFile finish()
  {
    if (!missing_files.empty())
    {
      const std::string missing = "the deck includes " + listing(missing_files) + ", which cannot be found";
      if (!arrays.has("PERMX"))
        throw InputError(missing + ".");
      file.notes.push_back(missing + ". Any change to PERMX in there is not applied");
    }
    if (!arrays.has("PERMX"))
      throw InputError("this looks like an Eclipse file, but it has no PERMX" +
                       std::string(unused.count("IMPORT") > 0 ? " outside its binary IMPORT." : "."));
    file.shape = arrays.shape();
    note_unused_arrays();
    for (unsigned k = 0; request.is_mesh && k < 3; ++k)
      file.widths.push_back(widths(k));
    take_permeabilities();
    if (!unused.empty())
      file.notes.push_back("the deck's " + listing({unused.begin(), unused.end()}, 100) +
                           " would change the flow, but " + (unused.size() > 1 ? "are" : "is") + " not used" +
                           (request.is_mesh ? "" : ". Mesh/Geometry = grid takes more than PERMX from a deck"));
    if (!arrays.has_own_shape())
    {
      file.axes = "x runs fastest";
      file.shape = request.shape;
      file.arrays.resize(std::min(file.arrays.size(), file.shape.size()));
    }
    return std::move(file);
  }

private:
  void follow(const std::string &keyword, DeckReader &reader)
  {
    if (is_among(keyword, passed_over))
      unused.insert(keyword);
    if (DeckArrays::knows(keyword))
      arrays.read(keyword, reader);
    else if (is_among(keyword, edits))
      note_targets(arrays.edit(keyword, reader));
    else if (is_among(keyword, "COPYREG EQUALREG MULTIREG ADDREG OPERATE OPERATER COPYBOX"))
      pass_over_edit(keyword, reader);
    else if (keyword == "DIMENS" || keyword == "SPECGRID")
      arrays.set_shape(keyword, reader);
    else if (is_among(keyword, "DXV DYV DZV"))
      read_width_list(keyword, reader);
    else if (keyword == "BOX")
      arrays.set_box(reader);
    else if (keyword == "ENDBOX")
      arrays.clear_box();
    else if (keyword == "PATHS")
      for (std::vector<std::string> items; (items = reader.record()).size() > 1;)
        aliases["$" + items[0]] = items[1];
    else if (keyword == "RADIAL" && request.is_mesh)
      reader.reject("the grid is radial, and strata has only Cartesian ones.");
    else if (keyword == "TITLE" && reader.item())
      reader.skip_line();
    else if (keyword.rfind("RPT", 0) == 0 && keyword != "RPTRUNSP")
      reader.record();
    else if (is_among(keyword, "SKIP SKIP100 CARFIN RADFIN REFINE"))
      skipped_until = keyword[0] == 'S' ? "ENDSKIP" : "ENDFIN";
    // The later sections are about fluids and wells, and their includes need not be at hand.
    else if (is_among(keyword, "END PROPS REGIONS SOLUTION SUMMARY SCHEDULE"))
      is_done = arrays.has("PERMX");
  }

  void include(DeckReader &reader, const std::filesystem::path &own_folder)
  {
    std::string name = reader.path_record();
    if (const auto alias = aliases.find(name.substr(0, name.find('/'))); alias != aliases.end())
      name.replace(0, alias->first.size(), alias->second);
    // Eclipse looks beside the outermost file, and other programs beside the one that includes.
    std::error_code ignored;
    const std::filesystem::path path =
        (std::filesystem::exists(folder / name, ignored) ? folder : own_folder) / name;
    // A mesh of another kind needs only PERMX, and people copy the one file that has it.
    if (!request.is_mesh && !std::filesystem::exists(path, ignored))
    {
      missing_files.push_back(in_quotes(name));
      return;
    }
    std::string text;
    try
    {
      text = includes.enter(path);
    }
    catch (const InputError &error)
    {
      reader.reject(error.what());
    }
    read(DeckReader(text, name), path.parent_path());
    includes.leave();
  }

  void note_targets(const std::vector<std::string> &names)
  {
    for (const std::string &name : names)
      if (is_among(name, passed_over))
        unused.insert(name);
  }

  void pass_over_edit(const std::string &keyword, DeckReader &reader)
  {
    for (std::vector<std::string> items; !(items = reader.record()).empty();)
    {
      const std::string name = to_upper(items[keyword == "COPYREG" && items.size() > 1 ? 1 : 0]);
      note_targets({name});
      arrays.spoil(name, join({reader.place() + "this record of", keyword, "changes", name}, " ") +
                             ", which strata cannot follow. Write out the final values.");
    }
  }

  void read_width_list(const std::string &keyword, DeckReader &reader)
  {
    const std::size_t k = keyword[1] - 'X';
    if (!request.is_mesh)
    {
      unused.insert(keyword);
      return;
    }
    std::vector<double> &list = width_lists[k] = {};
    const std::size_t n_wanted = arrays.shape()[k];
    while (const std::optional<std::string_view> word = reader.item())
    {
      const std::size_t star = word->find('*');
      const long long n = star == std::string::npos ? 1 : to_integer(word->substr(0, star)).value_or(0);
      const double width = to_number(word->substr(star + 1)).value_or(0);
      if (n < 1 || width <= 0)
        reader.reject(in_quotes(*word) + " in " + keyword + " is not a positive number.");
      list.insert(list.end(), std::min<std::size_t>(n, n_wanted + 1 - std::min(list.size(), n_wanted + 1)), width);
    }
    if (list.size() != n_wanted)
      reader.reject(keyword + " needs " + counted(n_wanted, "value") + ", one for each cell in its direction.");
  }

  /// A Cartesian grid has one width for all cells with the same index in a direction.
  std::vector<double> widths(const unsigned k)
  {
    const std::string name = {'D', static_cast<char>('X' + k)};
    if (!arrays.has(name))
      return width_lists[k];
    if (!width_lists[k].empty())
      unused.insert(name + "V");
    const std::vector<double> &of_cell = arrays[name];
    const FieldShape &shape = arrays.shape();
    const std::size_t stride = k == 0 ? 1 : k == 1 ? shape[0] : shape[0] * shape[1];
    std::vector<double> means(shape[k], 0), counts(shape[k], 0);
    bool varies = false;
    for (std::size_t cell = 0; cell < of_cell.size(); ++cell)
      if (const std::size_t i = cell / stride % shape[k]; !std::isnan(of_cell[cell]))
      {
        if (of_cell[cell] < 0)
          throw InputError(name + " is " + to_text(of_cell[cell]) + " in the cell " + arrays.name_of_cell(cell) +
                           ", but must be positive.");
        varies = varies || (counts[i] > 0 && std::abs(of_cell[cell] - means[i]) > 1e-9 * means[i]);
        means[i] += (of_cell[cell] - means[i]) / ++counts[i];
      }
    for (std::size_t i = 0; i < means.size(); ++i)
      if (counts[i] == 0 && k == 2 && i > 0)
        means[i] = means[i - 1];
      else if (means[i] == 0)
        throw InputError(name + " has no positive value for the cells with the index " + std::to_string(i + 1) +
                         " in its direction.");
    if (varies)
      file.notes.push_back(name +
                           " differs between cells that a Cartesian grid has side by side, so they get its mean");
    return means;
  }

  void note_unused_arrays()
  {
    // Of a faulty array nothing is known.
    const auto note_if =
        [&](const std::string &name, const std::function<bool(std::size_t, const std::vector<double> &)> &matters)
    {
      const std::vector<double> *values = arrays.find(name);
      bool is_noted = arrays.has(name) && values == nullptr;
      for (std::size_t cell = 0; values != nullptr && !is_noted && cell < values->size(); ++cell)
        is_noted = !std::isnan((*values)[cell]) && matters(cell, *values);
      if (is_noted)
        unused.insert(name);
    };
    const std::vector<double> *active = arrays.find("ACTNUM");
    const std::vector<double> *first = arrays.find("PERMX");
    const std::size_t layer = file.shape[0] * file.shape[1];
    note_if("NTG", [](const std::size_t c, const auto &values) { return values[c] != 1; });
    note_if("TOPS", [&](const std::size_t c, const auto &values) { return c < layer && values[c] != values[0]; });
    note_if("PORO",
            [&](const std::size_t c, const auto &values) {
              return values[c] == 0 && (active == nullptr || (*active)[c] != 0) &&
                     (first == nullptr || (*first)[c] != 0);
            });
    if (request.is_mesh)
      return;
    note_if("ACTNUM", [](const std::size_t c, const auto &values) { return values[c] == 0; });
    for (const char *name : {"DX", "DY", "DZ"})
      note_if(name, [](const std::size_t c, const auto &values) { return values[c] != values[0]; });
    for (const char *name : {"PERMY", "PERMZ"})
      note_if(name, [&](const std::size_t c, const auto &values)
              { return first == nullptr || values[c] != (*first)[c]; });
  }

  std::vector<double> &permeability(const std::string &name)
  {
    std::vector<double> &values = arrays[name];
    const std::vector<double> *active = request.is_mesh && arrays.has("ACTNUM") ? &arrays["ACTNUM"] : nullptr;
    if (active != nullptr && request.has_labels)
      throw InputError("it has ACTNUM, which does not go with Problem/Labels. Give the inactive cells a label.");
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      if (active != nullptr && (*active)[cell] == 0)
        values[cell] = 0;
      else if (std::isnan(values[cell]))
        throw InputError(name + " has no value for the cell " + arrays.name_of_cell(cell) + ".");
      else if (!request.has_labels && !(values[cell] > 0 && values[cell] < HUGE_VAL))
        if (const std::string fault = fault_of_factor(values[cell], request); !fault.empty())
          throw InputError(join({name, "is", to_text(values[cell]), "in the cell",
                                 arrays.name_of_cell(cell) + ", which", fault + "."},
                                " "));
    return values;
  }

  void take_permeabilities()
  {
    std::vector<double> &along_x = permeability("PERMX");
    std::vector<std::string> missing;
    file.arrays.resize(request.is_mesh ? 3 : 1);
    for (std::size_t k = 1; k < file.arrays.size(); ++k)
      if (const std::string name = k == 1 ? "PERMY" : "PERMZ"; !arrays.has(name))
        missing.push_back(name);
      else if (std::vector<double> &values = permeability(name); values != along_x)
        file.arrays[k] = make_field_array(std::move(values));
    const std::shared_ptr<const FieldArray> first = make_field_array(std::move(along_x));
    std::replace(file.arrays.begin(), file.arrays.end(), std::shared_ptr<const FieldArray>(), first);
    if (!missing.empty())
      file.notes.push_back("the deck has no " + join(missing, " or ") + ", so PERMX is taken there too");
  }

  const FieldRequest &request;
  std::filesystem::path folder;
  Includes includes;
  DeckArrays arrays;
  std::array<std::vector<double>, 3> width_lists;
  std::map<std::string, std::string> aliases;
  std::set<std::string> unused;
  std::vector<std::string> missing_files;
  std::string skipped_until;
  bool is_done = false;
  FieldFile file{
      "an Eclipse deck", "DIMENS or SPECGRID counts x, y and z, and the first layer is at z = 0", {}, {}};
};
} // namespace

bool is_eclipse_deck(const std::string_view text)
{
  DeckReader reader(text);
  for (std::string word; !(word = reader.next_keyword()).empty(); reader.skip_line())
    if (word == "PERMX" || (is_among(word, "DIMENS SPECGRID INCLUDE RUNSPEC EQUALS") && reader.is_line_done()) ||
        (word == "INCLUDE" && reader.goes_on_with("'\"")) ||
        (word == "DIMENS" && reader.goes_on_with("123456789")))
      return true;
  return false;
}

FieldFile read_eclipse_deck(const std::string &text, const std::filesystem::path &path,
                            const FieldRequest &request)
{
  Deck deck(path, request);
  deck.read(DeckReader(text), path.parent_path());
  return deck.finish();
}
} // namespace strata
