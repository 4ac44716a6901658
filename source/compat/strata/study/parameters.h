#pragma once

#include <strata/settings/parameters.h>
