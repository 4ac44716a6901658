#pragma once

#include <strata/algebra/vector.h>

#include <string>

namespace strata
{
/// Reads vectors of n entries as the columns of a Matrix Market file, or of a table of plain numbers. A single
/// vector may also be a row. A fault is an InputError.
std::vector<Vector> read_columns(const std::string &text, std::size_t n, std::size_t most_columns);
} // namespace strata
