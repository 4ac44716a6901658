#pragma once

#include "app/output/plot.h"
#include "app/output/report.h"

// The parts of the report.
namespace strata
{
/// Any bytes, as text that stays text.
std::string escaped_html(std::string_view text);

/// A table of texts, whose first line has the headings.
std::string html_table(const std::vector<std::vector<std::string>> &cells);

/// The fields of some rows. After the swept values, those of the first list say which row it is, and there is no
/// table unless a row has one of the second. What all rows have in common stands once above it, and a single row
/// runs down the page.
std::string html_table(const Rows &rows, ResultFields keys, const ResultFields &wanted);

/// Some of Row::figures, whose names stand between spaces.
ResultFields figures_named(const std::string &names);

/// With their colour scales. Lines are left to line_plots().
std::string html_pictures(const std::vector<PictureGroup> &groups);

std::vector<Plot> line_plots(const std::vector<PictureGroup> &groups);
} // namespace strata
