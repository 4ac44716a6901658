#pragma once

#include <strata/problem/domain.h>
#include <strata/problem/problem.h>

// Tells the user which material and which boundary part gets what.
namespace strata
{
/// Where a name stands for more or less than it seems to, or a condition holds on less than its part.
std::vector<std::string> notes_on_assignments(const Problem &problem, const Parts &materials,
                                              const Parts &boundary_parts);

/// A line for every material and boundary part, with its size and what it gets.
std::string describe_assignments(const Problem &problem, const Domain &domain, const PartSizes &sizes);
} // namespace strata
