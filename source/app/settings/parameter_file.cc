#include <strata/settings/parameter_file.h>

#include "app/settings/migration.h"
#include "base/ranges.h"
#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
namespace
{
/// "\#" stands for the sign itself.
std::string without_comment(const std::string_view line)
{
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    text += line.substr(i, 2) == "\\#" ? line[++i] : line[i];
  return trim(text);
}

class FileReader
{
public:
  FileReader(const std::filesystem::path &outermost, Settings &settings) : settings(settings), includes(outermost)
  {
  }

  void read(const std::filesystem::path &path, const std::string &text)
  {
    if (text.find('\0') != std::string::npos)
      throw InputError(in_quotes(path.string()) + " is not a text file.");

    const std::size_t outer_depth = sections.size();
    const std::vector<std::string_view> all = lines(text);
    for (std::size_t i = 0; i < all.size(); ++i)
    {
      const Place place{path, static_cast<unsigned>(i + 1)};
      std::string statement = without_comment(all[i]);
      while (!statement.empty() && statement.back() == '\\')
      {
        statement.pop_back();
        statement += i + 1 < all.size() ? without_comment(all[++i]) : "";
      }
      if (statement = trim(statement); !statement.empty())
        carry_out(statement, place, outer_depth);
    }
    if (sections.size() > outer_depth)
      sections.back().second.reject("'subsection " + sections.back().first + "' has no 'end'.");
    // --print-defaults began its files alike, but left the folder empty.
    if (const Setting &folder = settings["Output/Directory"];
        names_no_version(text) && folder.file == path && !folder.empty())
      migrate_unversioned(settings);
  }

private:
  struct Place
  {
    std::filesystem::path file;
    unsigned line;

    [[noreturn]] void reject(const std::string &reason) const
    {
      throw InputError(file.string() + ":" + std::to_string(line) + ": " + reason);
    }
  };

  void carry_out(const std::string &statement, const Place &place, const std::size_t outer_depth)
  {
    const std::size_t space = std::min(statement.find_first_of(" \t"), statement.size());
    const std::string command = to_lower(statement.substr(0, space));
    const std::string rest = trim(statement.substr(space));
    if (const std::size_t sign = rest.find('='); command == "set" && sign != std::string::npos)
      settings.set({prefix() + trim(rest.substr(0, sign)), trim(rest.substr(sign + 1)), place.file, place.line});
    else if (command == "subsection")
      enter(rest, place);
    else if (command == "end" && rest.empty() && sections.size() > outer_depth)
      sections.pop_back();
    else if (command == "end" && rest.empty())
      place.reject("this 'end' has no 'subsection'.");
    else if (command == "include" && !rest.empty())
      include(place.file.parent_path() / rest, place);
    else
      place.reject("cannot read " + in_quotes(statement) +
                   ". A line is 'set Key = value', 'subsection Name', 'end' or 'include FILE'.");
  }

  std::string prefix() const { return sections.empty() ? "" : sections.back().first + "/"; }

  void enter(const std::string &name, const Place &place)
  {
    if (!sections.empty())
      place.reject("subsections do not nest, and 'subsection " + sections.back().first + "' has no 'end' yet.");
    std::vector<std::string> names;
    for (const Declaration &declaration : settings.declarations())
      if (const std::size_t slash = declaration.key.find('/');
          slash != std::string::npos && (names.empty() || names.back() != declaration.key.substr(0, slash)))
        names.push_back(declaration.key.substr(0, slash));
    if (none_of(names, [&](const std::string &known) { return comparable(known) == comparable(name); }))
      place.reject("there is no subsection " + in_quotes(name) + ". They are " + join(names, ", ") + "." +
                   suggestion(name, names));
    sections.emplace_back(name, place);
  }

  void include(const std::filesystem::path &path, const Place &place)
  {
    std::string text;
    try
    {
      text = includes.enter(path);
    }
    catch (const InputError &error)
    {
      place.reject(error.what());
    }
    read(path, text);
    includes.leave();
  }

  Settings &settings;
  Includes includes;
  std::vector<std::pair<std::string, Place>> sections;
};

std::string replaced(std::string text, const char letter, const std::string &replacement)
{
  for (std::size_t i = text.find(letter); i != std::string::npos; i = text.find(letter, i + replacement.size()))
    text.replace(i, 1, replacement);
  return text;
}

std::string as_comment(const std::string &documentation, const std::string &indent)
{
  constexpr std::size_t width = 100;
  std::string comment;
  for (const std::string_view paragraph : lines(documentation))
  {
    std::string line = indent + "#";
    for (const std::string &word : words(replaced(std::string(paragraph), '`', "'")))
    {
      if (line.size() + word.size() >= width)
        comment += std::exchange(line, indent + "#") + "\n";
      line += " " + word;
    }
    comment += line + "\n";
  }
  return comment;
}

/// The section, which may be empty, and the name.
std::pair<std::string, std::string> split_key(const std::string &key)
{
  const std::size_t slash = key.find('/');
  return {slash == std::string::npos ? "" : key.substr(0, slash), key.substr(slash + 1)};
}
} // namespace

void read_parameter_file(const std::filesystem::path &path, Settings &settings)
{
  FileReader(path, settings).read(path, read_text(path));
}

std::string to_parameter_file(const Settings &settings)
{
  std::string text = "# Parameters for strata " STRATA_VERSION ".\n";
  std::string open_section;
  for (const Declaration &declaration : settings.declarations())
  {
    const auto [section, name] = split_key(declaration.key);
    if (section != open_section)
      text += (open_section.empty() ? "" : "end\n") + ("\nsubsection " + section);
    open_section = section;
    const std::string indent = section.empty() ? "" : "  ";
    text += "\n" + as_comment(declaration.documentation, indent);
    const std::string value = replaced(settings[declaration.key].value, '#', "\\#");
    const bool is_open =
        (declaration.implied_default || declaration.is_left_to_the_run) && !settings.is_set(declaration.key);
    text.append(indent).append(trim(join({is_open ? "# set" : "set", name, "=", value}, " "))).append("\n");
  }
  return text + "end\n";
}

std::string parameter_reference()
{
  std::string text =
      "# Parameters\n\n"
      "This page is the output of `strata --print-reference`, which takes it from the declarations in\n"
      "the source. [Input](input.md) describes the syntax of files and expressions.\n";
  std::optional<std::string> open_section;
  for (const Declaration &declaration : declare_parameters())
  {
    const auto [section, name] = split_key(declaration.key);
    if (section != open_section)
      text += "\n## " + (section.empty() ? "Outside any subsection" : section) +
              "\n\n| key | default | meaning |\n|---|---|---|\n";
    open_section = section;
    text += "| `" + name + "` | " +
            (declaration.default_value.empty() ? "" : "`" + declaration.default_value + "`") + " | ";
    text += replaced(replaced(declaration.documentation, '|', "\\|"), '\n', "<br>") + " |\n";
  }
  return text;
}
} // namespace strata
