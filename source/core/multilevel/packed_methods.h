#pragma once

#include <strata/multilevel/v_cycle.h>

// The sweep and the V-cycle for levels that are all sparse matrices. packed_levels.h says what makes them fast.

namespace strata
{
/// Whether each is a MatrixLevel.
bool are_sparse(const Levels &levels);

/// What AdditiveSweep does. Only the coarsest scaling may be other than diagonal.
std::unique_ptr<Preconditioner> make_packed_sum(const Levels &levels, std::vector<LevelScaling> scalings,
                                                const PrecisionPolicy &policy);

/// The inverse is that of the coarsest level, or null to smooth it.
std::unique_ptr<Preconditioner> make_packed_cycle(const Levels &levels, std::unique_ptr<Operator> inverse,
                                                  const Smoothing &smoothing, const PrecisionPolicy &policy);
} // namespace strata
