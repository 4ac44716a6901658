#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/algebra/vector.h>

#include <filesystem>
#include <string>

// The Matrix Market format of Boisvert, Pozo and Remington (1996).
namespace strata
{
struct MatrixMarketSize
{
  GlobalIndex n_rows;
  GlobalIndex n_columns;
  /// The file says so, and has one triangle.
  bool is_symmetric = false;
};

/// Reads the text of a file of real or integer numbers, general or symmetric, as coordinates or an array. It calls
/// the first function with the size, and then the second with each entry, counted from 0. Entries may repeat, and
/// a symmetric file gives both triangles. A fault is an InputError that gives the line.
void read_matrix_market(const std::string &text, const std::function<void(const MatrixMarketSize &)> &begin,
                        const std::function<void(const MatrixEntry &)> &visit);

/// These are collective, replace the file atomically, and write every digit. This rank's rows and columns get the
/// numbers given. Where those are empty on all ranks, the numbers stay.
void write_matrix_market(const std::filesystem::path &path, const SparseMatrix &matrix,
                         const std::vector<GlobalIndex> &row_numbers,
                         const std::vector<GlobalIndex> &column_numbers);
void write_matrix_market(const std::filesystem::path &path, const Partition &partition,
                         const std::vector<Vector> &columns, const std::vector<GlobalIndex> &row_numbers);

/// Reads vectors of n entries as the columns of a Matrix Market file, or of a table of plain numbers. A single
/// vector may also be a row. A fault is an InputError.
std::vector<Vector> read_columns(const std::string &text, std::size_t n, std::size_t most_columns);
} // namespace strata
