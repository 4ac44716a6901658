// The whole parameter file: the common keys, those that choose methods and a backend, and the keys of each of
// them.

#include "app/settings/implied_defaults.h"
#include "app/study/backends.h"
#include "app/study/method_choice.h"

#include <strata/settings/setting_values.h>

namespace strata
{
namespace
{
Declaration choice_of_methods()
{
  std::string text = "A list of the preconditioners to compare. Each gives a row for each mesh. If the key is not "
                     "set, a spectrum and `richardson` take `mds`, except on a matrix file.\n"
                     "`auto`: the method that strata expects to be fastest, and another if that converges slowly.";
  for (const PreconditionerKind &kind : all_methods())
    text += "\n`" + kind.name + "`: " + kind.description;
  return {"Solver/Preconditioners",
          automatic_method,
          text,
          [](const Setting &setting, Parameters &parameters)
          {
            std::vector<std::pair<std::string, std::string>> choices{{automatic_method, automatic_method}};
            for (const PreconditionerKind &kind : all_methods())
              choices.emplace_back(kind.name, kind.name);
            std::vector<std::string> names;
            for (const std::string &entry : split(setting.value, ','))
              names.push_back(read_choice(setting, entry, choices));
            if (names.empty())
              setting.reject("at least one name is needed, such as mds.");
            parameters.solver.preconditioners = names;
            parameters.origin.preconditioners = setting;
          },
          false,
          implied_preconditioners};
}

Declaration choice_of_backend()
{
  std::string text = "`auto` takes the first of these that can run the case. So does a preconditioner that cannot "
                     "run on the one named.";
  for (const BackendKind &backend : backend_kinds())
    if (!backend.description.empty())
      text += "\n`" + backend.name + "`: " + backend.description + ".";
  return {"Solver/Backend", "auto", text,
          [](const Setting &setting, Parameters &parameters)
          {
            std::vector<std::pair<std::string, Backend>> choices;
            for (const std::string &name : backend_names())
              choices.emplace_back(name, static_cast<Backend>(choices.size()));
            parameters.solver.backend = read_choice(parameters.origin.backend = setting, choices);
          }};
}
} // namespace

std::vector<Declaration> declare_parameters()
{
  std::vector<Declaration> all = common_parameters();
  const auto first_in = [&](const std::string &section)
  {
    return std::find_if(all.begin(), all.end(),
                        [&](const Declaration &other) { return other.key.rfind(section, 0) == 0; });
  };
  // A key joins its section. New sections go before those about the results.
  const auto add = [&](const Declaration &declaration)
  {
    const std::string section = declaration.key.substr(0, declaration.key.find('/') + 1);
    auto place = first_in(section) != all.end() ? first_in(section) : first_in("Analysis/");
    while (place != all.end() && place->key.rfind(section, 0) == 0)
      ++place;
    all.insert(place, declaration);
  };

  all.insert(first_in("Solver/"), choice_of_methods());
  for (const PreconditionerKind &method : all_methods())
    std::for_each(method.parameters.begin(), method.parameters.end(), add);
  add(choice_of_backend());
  for (const BackendKind &backend : backend_kinds())
    std::for_each(backend.parameters.begin(), backend.parameters.end(), add);
  return all;
}
} // namespace strata
