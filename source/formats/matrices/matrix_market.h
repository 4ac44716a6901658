#pragma once

#include "formats/text/mapped_file.h"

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

/// Some of the entries of a file, counted from 0 and without the zeros. They may repeat.
struct MatrixMarketPart
{
  /// Afterwards a rank has the entries that stand in its rows, or whose mirror images do. Collective.
  void send_to_owners(const Partition &rows);

  /// Calls visit(position of the row, column, value) for those, in the order of the file.
  template <typename Visit>
  void for_each_own(const Partition &rows, const Visit &visit) const
  {
    const GlobalIndex first = rows.first();
    const std::size_t n = rows.local_size();
    for (const auto &[row, column, value] : entries)
    {
      if (const std::size_t i = row - first; i < n)
        visit(i, column, value);
      if (const std::size_t j = column - first; size.is_symmetric && row != column && j < n)
        visit(j, row, value);
    }
  }

  MatrixMarketSize size{};
  std::vector<MatrixEntry> entries;
  /// As shows_full_digits() says of the whole file.
  bool has_full_digits = false;
};

/// Each rank reads a stretch of a file of real or integer numbers, general or symmetric, as coordinates or an
/// array. The function may refuse the size before that. A fault is an InputError that gives the line. Collective.
MatrixMarketPart read_matrix_market(const MappedFile &file,
                                    const std::function<void(const MatrixMarketSize &)> &check_size,
                                    const Communicator &communicator);

/// These are collective, replace the file atomically, and write every digit. This rank's rows and columns get the
/// numbers given. Where those are empty on all ranks, the numbers stay.
void write_matrix_market(const std::filesystem::path &path, const SparseMatrix &matrix,
                         const std::vector<GlobalIndex> &row_numbers,
                         const std::vector<GlobalIndex> &column_numbers);
void write_matrix_market(const std::filesystem::path &path, const Partition &partition,
                         const std::vector<Vector> &columns, const std::vector<GlobalIndex> &row_numbers);

struct FileColumns
{
  /// In the order of the file.
  std::shared_ptr<const Partition> rows;
  std::vector<Vector> vectors;
};

/// Reads vectors of n entries as the columns of a Matrix Market file, or of a table of plain numbers. A single
/// vector may also be a row. A fault is an InputError. Collective.
FileColumns read_columns(const MappedFile &file, std::size_t n, std::size_t most_columns,
                         const Communicator &communicator);
} // namespace strata
