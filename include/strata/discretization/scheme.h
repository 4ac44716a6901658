#pragma once

namespace strata
{
/// How a grid is discretized.
enum class Scheme
{
  elements,
  two_point
};
} // namespace strata
