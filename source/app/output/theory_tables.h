#pragma once

#include "app/output/table.h"

namespace strata
{
/// Some of Row::figures, whose names stand between spaces.
ResultFields figures_named(const std::string &names);

/// All figures in a row of the hierarchy study, under their titles, for the terminal and the report.
std::vector<std::pair<std::string, Cells>> theory_tables(const Row &row);
} // namespace strata
