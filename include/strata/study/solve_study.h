#pragma once

#include <strata/output/result_folder.h>
#include <strata/output/table.h>
#include <strata/output/terminal.h>
#include <strata/study/case.h>

namespace strata
{
using Cases = std::vector<std::unique_ptr<const Case>>;

/// The columns that the solves of these cases fill.
Table make_solve_table(const Cases &cases);

/// Solves on each mesh with each preconditioner, and reports every row as it finishes.
/// Returns whether all of them converged.
bool run_solve_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results);

/// The fields that say what ran, which every study's rows have.
Record describe_run(const Case &study, unsigned refinements, Backend backend, const Space &space);
Record describe_run(const Case &study, unsigned refinements, Backend backend, std::uint64_t n_unknowns);

/// The start of a progress line.
std::string describe_step(const Case &study, unsigned refinements, const std::string &what);
} // namespace strata
