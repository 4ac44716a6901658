#include "app/formulas/table_list.h"

#include "formats/text/files.h"

#include <strata/base/text.h>

namespace strata
{
std::vector<std::pair<std::string, Setting>> table_files(const Setting &list)
{
  std::vector<std::pair<std::string, Setting>> files;
  for (const std::string &entry : split(list.value, ';'))
  {
    const std::size_t colon = entry.find(':');
    if (colon == std::string::npos || trim(entry.substr(colon + 1)).empty())
      list.reject(in_quotes(entry) + " is not of the form 'name: file'.");
    files.emplace_back(trim(entry.substr(0, colon)),
                       Setting{list.key, trim(entry.substr(colon + 1)), list.file, list.line});
  }
  return files;
}

std::shared_ptr<const NamedTables> read_tables(const Setting &list)
{
  auto tables = std::make_shared<NamedTables>();
  for (const auto &[name, file] : table_files(list))
  {
    check_new_name(list, name);
    if (name == "t" || name == "u" || tables->count(name) > 0)
      list.reject("the name " + in_quotes(name) +
                  (tables->count(name) > 0 ? " is defined twice." : " is reserved for a variable."));
    tables->emplace(name,
                    file.blame_for_errors([path = file.input_path()] { return DataTable(read_text(path)); }));
  }
  return tables;
}
} // namespace strata
