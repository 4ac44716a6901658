#pragma once

#include <strata/base/point.h>
#include <strata/problem/state.h>

#include <array>

namespace strata
{
/// A box in space, with ranges of t and u. The series is in one of those two.
struct DataRegion
{
  enum Axis
  {
    of_time,
    of_solution
  };

  Interval &along() { return axis == of_time ? time : solution; }

  Point lower, upper;
  Interval time, solution;
  Axis axis = of_time;
};

/// What a function can do within a box.
struct Enclosure
{
  /// The directions of a DataRegion's axis and of its other range, and the bits for breaks that depend on the axis
  /// alone.
  static constexpr unsigned axis = 3, other_range = 4, axis_kink = 1U << 5U, axis_jump = 1U << 6U;

  static Enclosure constant(const double value) { return {value, value}; }

  /// The reach is how far the series is to go in this direction.
  static Enclosure coordinate(const unsigned direction, const double lower, const double upper, const double reach)
  {
    return lower < upper ? Enclosure{lower, upper, {reach, 0, 0, 0}, 1U << direction} : constant(lower);
  }

  bool is_constant() const { return lower == upper; }

  bool breaks_along_axis() const { return (breaks & (axis_kink | axis_jump | 1U << axis)) != 0; }

  double lower, upper;
  /// From any point of the box and within the reach, the terms of the orders 1 to 4 are at most so large, unless
  /// there are breaks.
  std::array<double, 4> terms = {};
  /// A bit for each coordinate that it depends on, and for each that its jumps and kinks do.
  unsigned coordinates = 0, breaks = 0;
  bool may_jump = false;
};
} // namespace strata
