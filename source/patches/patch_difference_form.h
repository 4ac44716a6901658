#pragma once

#include <strata/algebra/difference_form.h>
#include <strata/patches/patch_matrix.h>
#include <strata/problem/problem.h>

namespace strata
{
/// The matrix was made with this reaction. It and the problem must outlive the result.
std::shared_ptr<const DifferenceForm> make_difference_form(const PatchMatrix &matrix, const CellField &reaction,
                                                           const Problem &problem);
} // namespace strata
