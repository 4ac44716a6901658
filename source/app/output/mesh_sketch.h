#pragma once

#include <strata/mesh/mesh.h>

#include <string>

namespace strata
{
/// Figures for the report that show an unrefined mesh with its materials and boundary parts. A body is seen from
/// two opposite corners.
std::string html_mesh(const Mesh &mesh);
} // namespace strata
