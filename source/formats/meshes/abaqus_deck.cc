#include "formats/meshes/abaqus_deck.h"

#include "base/ranges.h"
#include "formats/text/files.h"
#include "formats/text/table_text.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata::abaqus
{
namespace
{
/// The keywords that strata uses, with all their options.
const std::map<std::string, std::string> &known_keywords()
{
  static const std::map<std::string, std::string> keywords{
      {"assembly", "name"},
      {"element", "elset file input offset solidelementnumbering type"},
      {"elset", "elset generate instance internal unsorted"},
      {"endassembly", ""},
      {"endinstance", ""},
      {"endpart", ""},
      {"heading", ""},
      {"include", "input password"},
      {"instance", "instance library name part"},
      {"membranesection", "elset material"},
      {"node", "input nset system"},
      {"nset", "elset generate instance internal nset unsorted"},
      {"part", "name"},
      {"shellsection", "composite elset material"},
      {"solidsection", "composite controls elset material orientation"},
      {"surface", "combine crop internal name property trim type"},
      {"system", ""},
      {"tie", "adjust cyclicsymmetry name norotation positiontolerance tiednset type"}};
  return keywords;
}

/// A name may be cut short as long as only one starts like that.
std::string spelt_out(const std::string &written, const std::vector<std::string> &names)
{
  std::string name = to_lower(join(words(written), ""));
  const auto starts_alike = [&](const std::string &known) { return known.rfind(name, 0) == 0; };
  if (boost::count(names, name) > 0 || boost::count_if(names, starts_alike) != 1)
    return name;
  return *boost::find_if(names, starts_alike);
}

Keyword read_keyword(const DataLine &line)
{
  static const std::vector<std::string> names = []
  { return mapped<std::string>(known_keywords(), [&](const auto &known) { return known.first; }); }();
  Keyword keyword{spelt_out(line.fields.front().substr(1), names), {}, line};
  const auto known = known_keywords().find(keyword.name);
  const std::vector<std::string> options = words(known == known_keywords().end() ? "" : known->second);
  for (auto field = line.fields.begin() + 1; field != line.fields.end(); ++field)
    if (const std::size_t sign = std::min(field->find('='), field->size()); sign > 0)
      keyword.options[spelt_out(field->substr(0, sign), options)] =
          trim(field->substr(std::min(sign + 1, field->size())));
  return keyword;
}

class DeckReader
{
public:
  explicit DeckReader(const std::filesystem::path &outermost) : outermost(outermost), includes(outermost) {}

  void read(const std::string &text, const std::filesystem::path &path,
            const std::shared_ptr<const std::string> &file)
  {
    deck.n_bytes += text.size();
    const std::vector<std::string_view> all = lines(text);
    for (std::size_t i = 0; i < all.size(); ++i)
    {
      std::string content = trim(all[i]);
      if (content.empty() || content.rfind("**", 0) == 0)
        continue;
      DataLine line{file, static_cast<unsigned>(i + 1), {}};
      for (; content.front() == '*' && content.back() == ',' && i + 1 < all.size() && goes_on(trim(all[i + 1]));
           ++i)
        content += trim(all[i + 1]);
      line.fields = cells_of_row(content, ',');

      if (content.front() == '*')
        add(read_keyword(line), path);
      else if (!deck.keywords.empty() && !line.fields.empty())
        deck.keywords.back().data.push_back(std::move(line));
    }
  }

  Deck deck;

private:
  /// After a comma, the options of a keyword may go on in the next line.
  static bool goes_on(const std::string &next)
  {
    const std::string word = to_lower(next);
    return next.empty() || word == "generate" || word == "internal" || word == "unsorted" ||
           (next.front() != '*' && next.find('=') != std::string::npos);
  }

  void add(const Keyword &keyword, const std::filesystem::path &path)
  {
    if (keyword.name != "include")
      deck.keywords.push_back(keyword);
    if (keyword.name != "include" &&
        !(keyword.has("input") && (keyword.name == "node" || keyword.name == "element")))
      return;

    std::string name = keyword.option("input");
    if (name.empty())
      keyword.line.reject("the name of the file is missing, as in *Include, input=mesh.inp.");
    std::replace(name.begin(), name.end(), '\\', '/');
    // Abaqus looks in the folder of the job, and other programs beside the file that has the line.
    std::error_code ignored;
    std::filesystem::path included = outermost.parent_path() / name;
    if (!std::filesystem::exists(included, ignored))
      included = path.parent_path() / name;

    std::string text;
    try
    {
      text = includes.enter(included);
    }
    catch (const InputError &error)
    {
      keyword.line.reject(error.what());
    }
    read(text, included, std::make_shared<std::string>(name));
    includes.leave();
  }

  std::filesystem::path outermost;
  Includes includes;
};
} // namespace

void DataLine::reject(const std::string &reason) const
{
  throw InputError("line " + std::to_string(number) + (file ? " of " + in_quotes(*file) : "") + ": " + reason);
}

long long DataLine::integer(const std::size_t field, const std::string &expected) const
{
  const std::optional<long long> value = field < fields.size() ? to_integer(fields[field]) : std::nullopt;
  if (!value || *value < 0)
    reject("expected " + expected + ", but found " +
           (field < fields.size() ? in_quotes(fields[field]) : "nothing") + ".");
  return *value;
}

Point DataLine::point(const std::size_t first_field) const
{
  Point point{};
  for (std::size_t d = 0; d < 3 && first_field + d < fields.size(); ++d)
    if (const std::string &field = fields[first_field + d];
        const std::optional<double> coordinate = to_number(field))
      point[d] = *coordinate;
    else if (!field.empty())
      reject("expected a coordinate, but found " + in_quotes(field) + ".");
  return point;
}

std::string Keyword::option(const std::string &key) const
{
  const auto found = options.find(key);
  return found == options.end() ? "" : found->second;
}

Deck read_deck(const std::string &text, const std::filesystem::path &path)
{
  DeckReader reader(path);
  reader.read(text, path, nullptr);
  return std::move(reader.deck);
}
} // namespace strata::abaqus
