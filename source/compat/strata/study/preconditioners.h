#pragma once

#include <strata/methods/method.h>
