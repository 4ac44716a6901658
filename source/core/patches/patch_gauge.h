#pragma once

#include "patches/patch_system.h"

namespace strata
{
/// It refers to the system.
std::unique_ptr<Gauge> make_patch_gauge(const PatchSystem &system, const std::vector<Point> &probes);
} // namespace strata
