#pragma once

namespace strata
{
/// The section V-cycle.
struct CycleOptions
{
  unsigned degree;
};
} // namespace strata
