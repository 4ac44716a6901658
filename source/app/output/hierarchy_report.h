#pragma once

#include "app/output/row.h"

#include <string>

namespace strata
{
/// One row of the hierarchy study as tables for the terminal.
std::string hierarchy_report(const Row &row, std::size_t width = std::numeric_limits<std::size_t>::max());
} // namespace strata
