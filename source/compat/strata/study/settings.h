#pragma once

#include <strata/settings/settings.h>
