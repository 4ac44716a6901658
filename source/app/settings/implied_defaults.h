#pragma once

// The defaults that depend on other keys. None of them adds to a problem that the user has posed.

#include <strata/settings/settings.h>

namespace strata
{
/// 1 if the solution would be zero without a source, and else 0.
std::string implied_source(const Settings &settings, const Parameters &parameters);
std::string implied_dirichlet(const Settings &settings, const Parameters &parameters);
/// `grid` for a coefficient file, unless another key describes a mesh.
std::string implied_geometry(const Settings &settings, const Parameters &parameters);
std::string implied_scheme(const Settings &settings, const Parameters &parameters);
std::string implied_refinements(const Settings &settings, const Parameters &parameters);
std::string implied_start(const Settings &settings, const Parameters &parameters);
std::string implied_preconditioners(const Settings &settings, const Parameters &parameters);
} // namespace strata
