#pragma once

// Interval arithmetic (Moore, Interval Analysis, 1966), with bounds on the Taylor series too. No sample can show
// that a formula has nothing narrow in a box, but this can.

#include <array>
#include <string>
#include <vector>

namespace strata
{
/// What a function can do within a box.
struct Enclosure
{
  static Enclosure constant(const double value) { return {value, value}; }

  /// The reach is how far the series is to go in this direction.
  static Enclosure coordinate(unsigned direction, double lower, double upper, double reach);

  bool is_constant() const { return lower == upper; }

  double lower, upper;
  /// From any point of the box and within the reach, the terms of the orders 1 to 4 are at most so large, unless
  /// there are breaks.
  std::array<double, 4> terms = {};
  /// A bit for each coordinate that it depends on, and for each that its jumps and kinks do.
  unsigned coordinates = 0, breaks = 0;
  bool may_jump = false;
};

/// It takes the place and the number of its arguments.
using EnclosedFunction = Enclosure (*)(const Enclosure *, int);

/// For a function or an operator of the expressions, by its name or its sign. The negation is "neg".
EnclosedFunction enclosed_function(const std::string &name);
} // namespace strata
