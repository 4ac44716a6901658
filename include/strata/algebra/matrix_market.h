#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <filesystem>
#include <string>

// The Matrix Market format of Boisvert, Pozo and Remington (1996).
namespace strata
{
struct MatrixMarketSize
{
  GlobalIndex n_rows;
  GlobalIndex n_columns;
};

/// Reads the text of a file of real or integer numbers, general or symmetric, as coordinates or an array. It calls
/// the first function with the size, and then the second with each entry, counted from 0. Entries may repeat, and
/// a symmetric file gives both triangles. A fault is an InputError that gives the line.
void read_matrix_market(const std::string &text, const std::function<void(const MatrixMarketSize &)> &begin,
                        const std::function<void(const MatrixEntry &)> &visit);

/// Both are collective, replace the file atomically, and write every digit.
void write_matrix_market(const std::filesystem::path &path, const SparseMatrix &matrix);
void write_matrix_market(const std::filesystem::path &path, const Partition &partition, const Vector &vector);
} // namespace strata
