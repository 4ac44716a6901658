#pragma once

#include "app/output/plot.h"
#include "app/output/report.h"
#include "app/output/table.h"

// The parts of the report.
namespace strata
{
/// Any bytes, as text that stays text.
std::string escaped_html(std::string_view text);

std::string html_table(const Cells &cells);

/// The fields of some rows. After the swept values, those of the first list say which row it is, and there is no
/// table unless a row has one of the second. What all rows have in common stands once above it, and a single row
/// runs down the page.
std::string html_table(const Rows &rows, ResultFields keys, const ResultFields &wanted);

/// With their colour scales. Lines are left to line_plots().
std::string html_pictures(const std::vector<PictureGroup> &groups);

std::vector<Plot> line_plots(const std::vector<PictureGroup> &groups);
} // namespace strata
