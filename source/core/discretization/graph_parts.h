#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// The rank that is to own each node of a symmetric graph which all ranks have: parts of one size with few edges
/// between them, from METIS (Karypis and Kumar, 1998). The nodes of a block, which are consecutive, stay together.
/// Collective.
std::vector<int> partition_graph(const LocalRows &graph, unsigned block_size, const Communicator &communicator);
} // namespace strata
