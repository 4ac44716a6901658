#pragma once

#include <nlohmann/json.hpp>

namespace strata
{
/// A value as it stands in results.json. One that was not computed is null.
using Record = nlohmann::ordered_json;
} // namespace strata
