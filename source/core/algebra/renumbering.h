#pragma once

#include <strata/algebra/sparse_matrix.h>

// A product with a sparse matrix waits for x, unless unknowns that are neighbours are also close in number.
// Aggregation too gives rounder aggregates if it advances in a front. An *order* lists the old number of each new
// one. A *graph* is the pattern of some rows, without values.

namespace strata
{
/// Whether a good share of the entries lie much further from the diagonal than in a grid.
bool is_scattered(const LocalRows &graph);

/// Front after front, as Cuthill and McKee (1969) do. Columns beyond the rows are passed over.
std::vector<int> order_by_fronts(const LocalRows &graph);

/// The new number of each old one.
std::vector<int> inverse_of(const std::vector<int> &order);

/// The rows that a range of an order lists, with the columns numbered anew. Columns beyond the numbers stay.
LocalRows renumbered(const LocalRows &rows, const int *first, const int *end, const std::vector<int> &numbers);
} // namespace strata
