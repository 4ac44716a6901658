#pragma once

#include <array>

namespace strata
{
/// What a function can do within a box.
struct Enclosure
{
  static Enclosure constant(const double value) { return {value, value}; }

  /// The reach is how far the series is to go in this direction.
  static Enclosure coordinate(const unsigned direction, const double lower, const double upper, const double reach)
  {
    return lower < upper ? Enclosure{lower, upper, {reach, 0, 0, 0}, 1U << direction} : constant(lower);
  }

  bool is_constant() const { return lower == upper; }

  double lower, upper;
  /// From any point of the box and within the reach, the terms of the orders 1 to 4 are at most so large, unless
  /// there are breaks.
  std::array<double, 4> terms = {};
  /// A bit for each coordinate that it depends on, and for each that its jumps and kinks do.
  unsigned coordinates = 0, breaks = 0;
  bool may_jump = false;
};
} // namespace strata
