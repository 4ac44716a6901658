#pragma once

#include "fields/field.h"

#include <strata/problem/problem_settings.h>

namespace strata
{
/// Those of the section Problem. It rejects the keys that need a file, if there is none.
FieldSettings field_settings(const ProblemSettings &settings);

/// All that the field depends on, as the key for a cache.
std::string key_of(const FieldSettings &settings);
} // namespace strata
