#pragma once

#include <cstdint>

namespace strata
{
/// For a vector that probes a matrix. The upper bits look random, and are the same for an unknown on all ranks.
constexpr std::uint64_t probe_bits(const std::uint64_t unknown)
{
  const std::uint64_t bits = (unknown + 1) * 0x9E3779B97F4A7C15U;
  return (bits ^ bits >> 31U) * 0xBF58476D1CE4E5B9U;
}

/// The same with random lower bits too, for the key of a hash table.
constexpr std::uint64_t mixed_bits(const std::uint64_t number)
{
  const std::uint64_t bits = probe_bits(number);
  return bits ^ bits >> 29U;
}
} // namespace strata
