#pragma once

#include "app/output/row.h"

#include <vector>

namespace strata
{
/// A tabular with the methods across and the meshes down, for \input. It needs no package.
std::string latex_table(const Rows &rows);

} // namespace strata
