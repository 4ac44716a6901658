#pragma once

#include <strata/algebra/vector.h>
#include <strata/mesh/cell.h>

#include <cstdint>

namespace strata
{
/// The exact solution at the points of each cell, from one pass over a mesh to the next. An adaptive cycle leaves
/// most cells as they are, and the user's expression takes most of the time for the errors.
class ExactValues
{
public:
  /// Of the coordinates of its vertices, in their order. Two cells share a key with a chance of 2^-64.
  static std::uint64_t key_of(const Cell &cell);

  /// What has been kept so far can be found from now on, and all before it is forgotten.
  void begin_pass();

  /// Null if the pass before did not have it.
  const double *find(std::uint64_t key);

  /// All cells have the same number of values. It keeps no more than a fixed amount of them.
  void keep(std::uint64_t key, const double *values, std::size_t count);

private:
  struct Pass
  {
    Buffer<std::uint64_t> keys;
    Buffer<double> values;
  };

  Pass present, earlier;
  /// The hash table of the earlier keys, with their positions from 1.
  std::vector<std::uint32_t> table = {0};
  std::size_t values_per_cell = 0, next = 0;
};
} // namespace strata
