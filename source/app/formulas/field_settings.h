#pragma once

#include "app/formulas/formula.h"
#include "formats/fields/read_field.h"

#include <strata/settings/problem_settings.h>

namespace strata
{
/// "0: 1; 100..255: k"
Labels read_labels(const Setting &setting, const Scope &scope);

/// Those of the section Problem. It rejects the keys that need a file, if there is none.
FieldSettings field_settings(const ProblemSettings &settings);

/// All that the field depends on, as the key for a cache.
std::string key_of(const FieldSettings &settings);
} // namespace strata
