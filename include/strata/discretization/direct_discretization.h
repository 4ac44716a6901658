#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
/// Elements of degree 1 on a uniform mesh, assembled from its plain arrays straight into a sparse matrix, with no
/// triangulation. The unknowns are numbered for locality, and an unrefined mesh is partitioned with METIS.
std::unique_ptr<Discretization> make_direct_discretization(const DiscretizationInput &input);
} // namespace strata
