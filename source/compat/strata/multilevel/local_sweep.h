#pragma once

// Superseded: AdditiveSweep takes levels with scopes and of a higher degree.

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// B = sum_l P_l S_l P_l' on levels that hold only some of the nodes. A node's residual joins the way down on its
/// finest level, and its value leaves the way up there.
std::unique_ptr<Preconditioner> make_local_sweep(Levels levels, std::vector<LevelScope> scopes,
                                                 std::vector<LevelScaling> scalings);

/// diag(A)^-1 + P B P', for the level of degree p and a preconditioner B of the degree-1 space.
std::unique_ptr<Preconditioner> add_degree_level(const DegreeLevel &top, std::unique_ptr<Preconditioner> linear);
} // namespace strata
