#pragma once

#include <strata/settings/setting_values.h>
