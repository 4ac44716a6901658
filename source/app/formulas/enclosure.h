#pragma once

// Interval arithmetic (Moore, Interval Analysis, 1966), with bounds on the Taylor series too. No sample can show
// that a formula has nothing narrow in a box, but this can.

#include <strata/problem/enclosure.h>

#include <string>
#include <vector>

namespace strata
{
/// It takes the place and the number of its arguments.
using EnclosedFunction = Enclosure (*)(const Enclosure *, int);

/// For a function or an operator of the expressions, by its name or its sign. The negation is "neg".
EnclosedFunction enclosed_function(const std::string &name);
} // namespace strata
