#pragma once

#include <strata/settings/sweep.h>
