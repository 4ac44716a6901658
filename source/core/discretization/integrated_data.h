#pragma once

#include <strata/problem/expression.h>

namespace strata
{
/// A source or a flux as a time step takes it: the weighted sum of its integrals over the spans of its state.
Expression integrated_over_spans(const Expression &density, const DataRegion &region);

/// An entry of omega as a cell takes it: its mean over the spread of u that its state has.
Expression averaged_over_cells(const Expression &coefficient, DataRegion region);
} // namespace strata
