#pragma once

#include <strata/patches/patch_grid.h>
