#pragma once

#include "patches/patch_system.h"

#include <strata/algebra/difference_form.h>

namespace strata
{
/// For the load that the system has now. It refers to the system.
std::shared_ptr<const DifferenceForm> make_difference_form(const PatchSystem &system);
} // namespace strata
