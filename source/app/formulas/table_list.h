#pragma once

#include "app/formulas/formula.h"

namespace strata
{
/// The entries of "name: file; ...". Each file is a copy of the setting with that value.
std::vector<std::pair<std::string, Setting>> table_files(const Setting &list);

std::shared_ptr<const NamedTables> read_tables(const Setting &list);
} // namespace strata
