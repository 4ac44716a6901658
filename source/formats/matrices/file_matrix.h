#pragma once

#include "formats/text/mapped_file.h"
#include "graph/graph_parts.h"

#include <string>

namespace strata
{
/// A symmetric matrix from a Matrix Market file, which the ranks read, check and share out together.
struct FileMatrix
{
  /// Throws an InputError if it is not square, not symmetric or plainly not positive semidefinite. Collective.
  FileMatrix(const MappedFile &file, unsigned block_size, const Communicator &communicator);

  /// Its numbers are those of the file, from 0.
  MovedRows rows;
  /// The text of an entry has all the digits of double precision, though its value may not need them.
  bool has_full_digits = false;

  /// An entry of the file in the column of a *held* row, which has nothing but its diagonal. It belongs on the
  /// right-hand side, and is not in the matrix.
  struct HeldEntry
  {
    MatrixEntry entry;
    double diagonal;
  };

  /// Some of them are on each rank.
  std::vector<HeldEntry> to_held;
  std::vector<std::string> notes;
};
} // namespace strata
