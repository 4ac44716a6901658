#pragma once

#include <strata/base/setting.h>
#include <strata/base/text.h>

#include <utility>
#include <vector>

// Each function returns the value of a setting, or rejects it and says what would do.
namespace strata
{
bool read_bool(const Setting &setting);

unsigned read_integer(const Setting &setting, unsigned lowest, unsigned highest);

double read_number(const Setting &setting, double lowest, double highest);

/// One number for all directions, or one for each.
std::vector<double> read_by_direction(const Setting &setting, unsigned dimension);

/// For a word that is the value or a part of it. Letter case does not matter.
template <typename Value>
Value read_choice(const Setting &setting, const std::string &word,
                  const std::vector<std::pair<std::string, Value>> &choices)
{
  std::vector<std::string> names;
  for (const auto &[name, value] : choices)
  {
    if (comparable(name) == comparable(word))
      return value;
    names.push_back(name);
  }
  setting.reject(in_quotes(word) + " is not supported. The choices are " + join(names, ", ") + "." +
                 suggestion(word, names));
}

template <typename Value>
Value read_choice(const Setting &setting, const std::vector<std::pair<std::string, Value>> &choices)
{
  return read_choice(setting, setting.value, choices);
}
} // namespace strata
