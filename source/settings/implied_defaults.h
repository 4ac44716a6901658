#pragma once

// The defaults that depend on other keys. None of them adds to a problem that the user has posed.

#include <strata/settings/parameters.h>

namespace strata
{
/// 1 if the solution would be zero without a source, and else 0.
std::string implied_source(const Parameters &parameters);
std::string implied_dirichlet(const Parameters &parameters);
std::string implied_refinements(const Parameters &parameters);
std::string implied_start(const Parameters &parameters);
std::string implied_preconditioners(const Parameters &parameters);
} // namespace strata
