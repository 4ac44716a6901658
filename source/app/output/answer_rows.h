#pragma once

#include "app/output/plot.h"
#include "app/output/table.h"

// The flows, the probes and the range of the solution, in all the ways in which they are shown.
namespace strata
{
/// The meshes, in all steps of a sweep, on which some method has converged.
std::size_t n_answers(const Rows &rows);

/// A line for each quantity, below one of headings. A column is one mesh, of which all methods have the same
/// answer. It has only the last ones if there are more than so many. Empty if no row that has converged has any.
Cells answer_cells(const Rows &rows, std::size_t most_meshes);

/// That for a terminal of this width, with as many of the last meshes as fit.
std::string answer_text(const Rows &rows, std::size_t width);

/// A line for each boundary part and material of the last such mesh, below one of headings. It may be empty.
Cells part_cells(const Rows &rows);
/// That for a terminal, without the places if it is narrow.
std::string part_text(const Rows &rows, std::size_t width);

std::vector<Plot> history_plots(const Rows &rows);

/// All that the finest meshes of a sweep say of the solution, against the swept value.
std::vector<Plot> swept_answer_plots(const Rows &rows);
} // namespace strata
