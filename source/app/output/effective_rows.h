#pragma once

#include "app/output/plot.h"
#include "app/output/table.h"

#include <strata/base/point.h>

// The effective coefficient in the rows of the results, and all the ways in which it is shown.

namespace strata
{
/// A copy of the row for each column of its tensor. None for a row of another study.
Rows tensor_lines(const Row &row);

/// Those as lines of the table, with the remarks after the first, and the bracket if the row has one.
std::string tensor_text(const Row &row, const Table &table, const std::string &remarks);

/// For a sweep over coefficient files: a row for each value of the other swept key, mesh, scheme, method and
/// quantity, over the rows that converged.
Rows sweep_statistics(const Rows &rows);

/// The same for statistics.csv.
std::vector<Record> statistics_records(const Rows &statistics);

std::string statistics_text(const Rows &statistics, std::size_t width);

std::vector<Plot> effective_plots(const Rows &rows);
} // namespace strata
