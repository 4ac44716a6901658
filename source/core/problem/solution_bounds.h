#pragma once

#include <strata/problem/problem.h>

namespace strata
{
/// A box and the time from 0 on, with any u that is not huge.
DataRegion region_of(const Coordinates &lower, const Coordinates &upper, double end_time);

/// It includes that of the initial, Dirichlet and ambient values, as far as they do not use u.
Interval range_of_data(const BoundaryData &boundary, const std::optional<MaterialData> &initial_value,
                       const DataRegion &region);

/// By the comparison principle, an end of that range bounds the solution if no source, flux or film drives u
/// beyond it where u has that value. Any other end is infinite.
Interval bounds_of_solution(const Problem &problem);
} // namespace strata
