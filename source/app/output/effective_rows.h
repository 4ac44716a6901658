#pragma once

#include "app/output/plot.h"
#include "app/output/table.h"

#include <strata/base/point.h>

// The effective coefficient in the rows of the results, and all the ways in which it is shown.

namespace strata
{
struct EffectiveTensor
{
  unsigned dimension;
  /// The mean flux for a unit gradient in each direction that was asked for.
  std::array<std::optional<Point>, 3> columns = {};
};

/// The means are those of omega over the box.
void add_tensor(const EffectiveTensor &tensor, const Point &means, double volume_fraction, Record &row);

/// The diagonals of the two schemes.
void add_bracket(const EffectiveTensor &lower, const EffectiveTensor &upper, Record &row);

/// A record for each column of a row's tensor, with the row's own fields too. None for a row of another study.
std::vector<Record> tensor_lines(const Record &row);

/// Those as lines of the table, with the remarks after the first, and the bracket if the row has one.
std::string tensor_text(const Record &row, const Table &table, const std::string &remarks);

/// For a sweep over coefficient files: a record for each value of the other swept key, mesh, scheme, method and
/// quantity, over the rows that converged.
std::vector<Record> sweep_statistics(const std::vector<Record> &rows);

std::string statistics_text(const std::vector<Record> &statistics, std::size_t width);

std::vector<Plot> effective_plots(const std::vector<Record> &rows, const std::string &swept_key);
} // namespace strata
