#pragma once

#include "output/record.h"

#include <filesystem>
#include <vector>

namespace strata
{
/// A tabular with the methods across and the meshes down, for \input. It needs no package.
std::string latex_table(const std::vector<Record> &rows);

/// Whether nothing is there, or a file that latex_table() has made. People have tables of their own by that name.
bool may_write_latex_table(const std::filesystem::path &path);
} // namespace strata
