#pragma once

#include <functional>
#include <vector>

namespace strata
{
/// A point in any dimension. Meshes, which stop at three, use Point.
using Coordinates = std::vector<double>;

using ScalarFunction = std::function<double(const Coordinates &)>;
} // namespace strata
