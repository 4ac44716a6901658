#pragma once

#include "app/output/record.h"

#include <vector>

namespace strata
{
/// A tabular with the methods across and the meshes down, for \input. It needs no package.
std::string latex_table(const std::vector<Record> &rows);

} // namespace strata
