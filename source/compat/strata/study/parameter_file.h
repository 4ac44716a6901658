#pragma once

#include <strata/settings/parameter_file.h>
