#pragma once

#include <strata/methods/method.h>

namespace strata
{
/// The whole table. preconditioner_kinds() leaves out the methods that run only on a grid, since programs apply
/// all that it lists to their meshes.
const Methods &all_methods();
} // namespace strata
