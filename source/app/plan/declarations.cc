// The whole parameter file: the common keys, those that choose a study, methods and a backend, and the keys of
// each of them.

#include "app/methods/method_table.h"
#include "app/plan/backend_choice.h"
#include "app/plan/study.h"
#include "app/settings/implied_defaults.h"
#include "base/ranges.h"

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
  for (const PreconditionerKind &kind : preconditioner_kinds())
    text += "\n`" + kind.name + "`: " + kind.description;
  return {"Solver/Preconditioners",
          automatic_method,
          text,
          [](const Setting &setting, Parameters &parameters)
          {
            std::vector<std::pair<std::string, std::string>> choices{{automatic_method, automatic_method}};
            for (const PreconditionerKind &kind : preconditioner_kinds())
              choices.emplace_back(kind.name, kind.name);
            auto names = mapped<std::string>(split(setting.value, ','), [&](const std::string &entry)
                                             { return read_choice(setting, entry, choices); });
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
  std::vector<std::pair<std::string, std::string>> choices{{Backend::automatic, Backend::automatic}};
  for (const auto &backend : all_backends())
    if (!backend->description.empty())
    {
      text += "\n`" + backend->family + "`: " + backend->description + ".";
      choices.emplace_back(backend->family, backend->family);
    }
  return {"Solver/Backend", Backend::automatic, text, [choices](const Setting &setting, Parameters &parameters) {
            parameters.solver.backend = read_choice(parameters.origin.backend = setting, choices);
          }};
}

Declaration choice_of_study()
{
  std::vector<std::string> sentences;
  std::vector<std::pair<std::string, const Study *>> choices;
  for (const auto &study : all_studies())
  {
    sentences.push_back("`" + study->name + "` " + study->description + ".");
    choices.emplace_back(study->name, study.get());
  }
  return {"Study", StudyKind::solve, join(sentences, " "),
          [choices](const Setting &setting, Parameters &parameters)
          {
            const Study *study = read_choice(parameters.origin.study = setting, choices);
            parameters.study = study->name;
            parameters.study_depth = study->depth;
            parameters.study_input = study->input_kind;
          }};
}
} // namespace

std::vector<Declaration> declare_parameters()
{
  std::vector<Declaration> all = common_parameters();
  const auto first_in = [&](const std::string &section)
  { return boost::find_if(all, [&](const Declaration &other) { return other.key.rfind(section, 0) == 0; }); };
  // A key joins its section. New sections go before those about the results.
  const auto add = [&](const Declaration &declaration)
  {
    const std::string section = declaration.key.substr(0, declaration.key.find('/') + 1);
    auto place = first_in(section) != all.end() ? first_in(section) : first_in("Analysis/");
    while (place != all.end() && place->key.rfind(section, 0) == 0)
      ++place;
    all.insert(place, declaration);
  };

  all.insert(all.begin(), choice_of_study());
  all.insert(first_in("Solver/"), choice_of_methods());
  for (const PreconditionerKind &method : preconditioner_kinds())
    std::for_each(method.parameters.begin(), method.parameters.end(), add);
  add(choice_of_backend());
  for (const auto &backend : all_backends())
    std::for_each(backend->parameters.begin(), backend->parameters.end(), add);
  return all;
}
} // namespace strata
