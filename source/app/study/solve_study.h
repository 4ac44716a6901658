#pragma once

#include "app/output/result_folder.h"
#include "app/output/table.h"
#include "app/output/terminal.h"
#include "app/study/case.h"
#include "app/study/row_fields.h"

namespace strata
{
using Cases = std::vector<std::unique_ptr<const Case>>;

/// The columns that the solves of these cases fill.
Table make_solve_table(const Cases &cases);

/// Solves on each mesh with each preconditioner, and reports every row as it finishes.
/// Returns whether all of them converged.
bool run_solve_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results);
} // namespace strata
