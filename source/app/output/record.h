#pragma once

#include <nlohmann/json.hpp>

namespace strata
{
/// One row of results, as it stands in results.json. A value that was not computed is absent.
using Record = nlohmann::ordered_json;
} // namespace strata
