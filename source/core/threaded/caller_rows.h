#pragma once

#include "algebra/renumbering.h"

#include <string>

// The arrays of a program that calls strata without MPI. All threads read them where they are.

namespace strata
{
/// The pattern of compressed rows, checked, and with indices of 32 bits.
class CallerPattern
{
public:
  /// The columns may be read up to their room. Narrow indices are copied only if it is to outlive them. Throws an
  /// InputError that speaks of the matrix by this name.
  template <typename Index>
  CallerPattern(std::int64_t height, std::int64_t width, const Index *given_starts, const Index *given_columns,
                std::size_t room, bool outlives_them, const std::string &name);

  std::size_t n_entries() const { return with(nullptr).starts[n_rows]; }

  RowArrays with(const double *values) const
  {
    return own.starts.empty() ? RowArrays(n_rows, starts, columns, values)
                              : RowArrays(n_rows, own.starts.data(), own.columns.data(), values);
  }

  std::size_t n_rows, n_columns;

private:
  const int *starts = nullptr, *columns = nullptr;
  LocalRows own{{}};
};

struct CallerMatrix
{
  RowArrays rows() const { return pattern->with(values); }

  std::shared_ptr<const CallerPattern> pattern;
  const double *values;
};

/// Numbers that lie a stride apart.
template <typename Number>
struct Strided
{
  Number &operator[](const std::ptrdiff_t i) const { return first[i * stride]; }

  Number *first = nullptr;
  std::ptrdiff_t stride = 1;
};

/// The order in which the threads have the unknowns of a level. Each has a range of it.
struct SharedOrder
{
  /// One in which the neighbours of a row are near it, so that its ranges are compact.
  SharedOrder(const RowArrays &matrix, int block_size, int n_threads);

  /// That of the level below: each column goes where the first row that has it is. A column of zeros is no
  /// unknown, and gets the number -1.
  SharedOrder(const SharedOrder &fine, const CallerMatrix &prolongation);

  std::vector<int> own_numbers(const Communicator &communicator) const;

  /// Those rows, with their columns in the other order.
  LocalRows own_rows(const RowArrays &rows, const SharedOrder &of_columns, const Communicator &communicator) const;

  /// Each thread takes or sets its own entries of the caller's vector.
  Vector gather(Strided<const double> all, const Communicator &communicator) const;
  void scatter(const Vector &own, Strided<double> all, const Communicator &communicator) const;

  /// The second is empty if nothing has moved.
  std::vector<int> order, new_numbers;
  int block_size = 1;

private:
  std::pair<const int *, const int *> range_of(const Communicator &communicator) const;
};
} // namespace strata
