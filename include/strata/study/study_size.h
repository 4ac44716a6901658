#pragma once

#include <strata/study/case.h>

namespace strata
{
/// Rejects a study whose systems on this mesh would not fit beside so many bytes of the lattice backend. Returns
/// the estimate for all of them.
double check_study_size(const Case &study, const Mesh &mesh, double estimated_bytes, double bytes_per_rank);
} // namespace strata
