#include "discretization/exact_values.h"

#include "algebra/probe_bits.h"

#include <cstring>

namespace strata
{
namespace
{
/// That is 128 MB. An entry of the table has the upper bits of its key above a position, which is less.
constexpr std::uint32_t most_values = 1U << 24U;

std::uint32_t tag_of(const std::uint64_t key)
{
  return static_cast<std::uint32_t>(key >> 32U) & ~(most_values - 1);
}
} // namespace

std::uint64_t ExactValues::key_of(const Cell &cell)
{
  std::uint64_t key = 0;
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned d = 0; d < cell.type.dimension; ++d)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &cell.vertices[v][d], sizeof(bits));
      key += mixed_bits((bits ^ bits >> 32U) + probe_bits(3 * v + d));
    }
  return key;
}

void ExactValues::begin_pass()
{
  std::swap(present, earlier);
  present.keys.clear();
  present.values.clear();
  table.assign(std::size_t{4} << std::ilogb(earlier.keys.size() + 1), 0);
  for (std::size_t k = 0; k < earlier.keys.size(); ++k)
  {
    std::size_t place = earlier.keys[k];
    while (table[place &= table.size() - 1] != 0)
      ++place;
    table[place] = tag_of(earlier.keys[k]) + k + 1;
  }
}

const double *ExactValues::find(const std::uint64_t key)
{
  // Most cells follow the one that they followed before, which spares a look at far memory.
  if (next < earlier.keys.size() && earlier.keys[next] == key)
    return &earlier.values[next++ * values_per_cell];
  for (std::size_t place = key; table[place &= table.size() - 1] != 0; ++place)
    if (const std::uint32_t k = (table[place] ^ tag_of(key)) - 1;
        k < earlier.keys.size() && earlier.keys[k] == key)
    {
      next = k + 1;
      return &earlier.values[k * values_per_cell];
    }
  return nullptr;
}

void ExactValues::keep(const std::uint64_t key, const double *values, const std::size_t count)
{
  if (present.values.size() + count > most_values)
    return;
  // Pages take room only once they are used.
  present.values.reserve(most_values);
  values_per_cell = count;
  present.keys.push_back(key);
  present.values.insert(present.values.end(), values, values + count);
}
} // namespace strata
